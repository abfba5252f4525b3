//! zlib's words for each fault. Programs compare them: qpdf forgives one, and pngfix looks for another.

use std::ffi::CStr;

use kraftflate::Fault;

pub(super) const WRONG_CHECKSUM: &CStr = c"incorrect data check";
pub(super) const WRONG_LENGTH: &CStr = c"incorrect length check";

pub(super) fn of(fault: Fault) -> &'static CStr {
    match fault {
        Fault::NotGzip | Fault::NotZlib => c"incorrect header check",
        Fault::UnknownMethod => c"unknown compression method",
        Fault::WindowTooLarge => c"invalid window size",
        Fault::ReservedFlags => c"unknown header flags set",
        Fault::HeaderChecksum => c"header crc mismatch",
        Fault::ReservedBlockType => c"invalid block type",
        Fault::StoredLength => c"invalid stored block lengths",
        Fault::TooManyCodes => c"too many length or distance symbols",
        Fault::BadPrecode => c"invalid code lengths set",
        Fault::BadRepeat => c"invalid bit length repeat",
        Fault::NoEndOfBlock => c"invalid code -- missing end-of-block",
        Fault::BadLiteralLengthCode => c"invalid literal/lengths set",
        Fault::BadDistanceCode => c"invalid distances set",
        Fault::BadLiteralLengthSymbol => c"invalid literal/length code",
        Fault::BadDistanceSymbol => c"invalid distance code",
        Fault::DistanceTooFar => c"invalid distance too far back",
        _ => c"data error",
    }
}
