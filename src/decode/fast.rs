//! Runs the table loops, on the CPU's best tier.
//!
//! They take one table entry per step. At a token that they cannot finish they leave it untouched for the careful
//! loop, so that faults, pauses and the ends of blocks are dealt with in one place.

use super::build::Builder;
use super::checked;
use super::copy::OVERSHOOT;
use super::output::Output;
use super::table::Tables;
use super::token::Codes;
#[cfg(feature = "fast")]
use super::unchecked;
use crate::bits::BitReader;
use crate::tier::{self, Tier, dispatch};

/// How much buffer the loops need beyond their last byte of output.
pub(super) const MARGIN: usize = OVERSHOOT;

#[derive(Clone)]
pub(super) struct FastLoops {
    tier: Tier,
    builder: Builder,
    tables: Tables,
    /// Whether the tables are for the fixed codes or the dynamic ones, if for any. They are built only when a block
    /// turns out to have tokens, so empty blocks cost little.
    built_for_fixed: Option<bool>,
}

impl FastLoops {
    pub(super) fn new() -> Self {
        Self { tier: tier::best(), builder: Builder::default(), tables: Tables::default(), built_for_fixed: None }
    }

    pub(super) fn forget_dynamic_codes(&mut self) {
        self.built_for_fixed.take_if(|fixed| !*fixed);
    }

    /// Decodes as many tokens as it can.
    pub(super) fn decode(&mut self, codes: &Codes, fixed: bool, reader: &mut BitReader, output: &mut Output) {
        let end = output.buffer.len().min(output.limit + MARGIN);
        if output.at + MARGIN >= end {
            return;
        }
        if self.built_for_fixed.replace(fixed) != Some(fixed) {
            self.builder.build(codes, &mut self.tables);
        }
        let buffer = &mut output.buffer[..end];
        #[cfg(feature = "fast")]
        {
            output.at = unchecked::run(self.tier, &self.tables, codes, reader, buffer, output.at);
            if !unchecked::is_at_an_edge(reader, end - MARGIN - output.at) {
                return;
            }
        }
        output.at = dispatch!(self.tier, simd => checked::run(simd, &self.tables, reader, buffer, output.at));
    }
}
