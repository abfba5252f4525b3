//! Decides which vector tiers are compiled: sets `cfg(tier = "...")` for each, and `cfg(vectors)` if there is any.
//! Without this script the crate is all scalar, which is right on every target.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    for tier in tiers() {
        println!("cargo::rustc-cfg=vectors");
        println!("cargo::rustc-cfg=tier=\"{tier}\"");
    }
}

fn tiers() -> Vec<&'static str> {
    let cfg = |name: &str| env::var(format!("CARGO_CFG_{name}")).ok();
    let features = cfg("TARGET_FEATURE").unwrap_or_default();
    let has = |feature: &str| features.split(',').any(|enabled| enabled == feature);
    // Unoptimised, vector code is far slower than its twins. And its casts between lane widths are little-endian.
    if env::var("OPT_LEVEL").as_deref() == Ok("0") || cfg("TARGET_ENDIAN").as_deref() != Some("little") {
        return Vec::new();
    }
    // Only `std` can ask the CPU what it has. A soft-float target lacks even SSE2, and must touch no vector register.
    let may_have = |feature| has("sse2") && (has(feature) || env::var_os("CARGO_FEATURE_STD").is_some());
    let tiers = match cfg("TARGET_ARCH").as_deref() {
        Some("x86" | "x86_64") => vec![("avx2", may_have("avx2")), ("avx512", may_have("avx512vbmi2"))],
        Some("aarch64") => vec![("neon", has("neon"))],
        Some("wasm32") => vec![("simd128", has("simd128"))],
        _ => Vec::new(),
    };
    let is_disabled = |tier: &str| cfg(&format!("DISABLE_DISPATCH_{}", tier.to_uppercase())).is_some();
    tiers.into_iter().filter(|&(tier, possible)| possible && !is_disabled(tier)).map(|(tier, _)| tier).collect()
}
