//! zlib's interface as a table of functions, filled from this package and from the system's zlib.

use std::ffi::{CStr, c_char, c_int, c_long, c_uint, c_ulong, c_void};
use std::sync::LazyLock;

use kraftflate_libz as _;

pub const OK: c_int = 0;
pub const STREAM_END: c_int = 1;
pub const NEED_DICT: c_int = 2;
pub const STREAM_ERROR: c_int = -2;
pub const DATA_ERROR: c_int = -3;
pub const MEM_ERROR: c_int = -4;
pub const BUF_ERROR: c_int = -5;

pub const NO_FLUSH: c_int = 0;
pub const PARTIAL_FLUSH: c_int = 1;
pub const SYNC_FLUSH: c_int = 2;
pub const FULL_FLUSH: c_int = 3;
pub const FINISH: c_int = 4;
pub const BLOCK: c_int = 5;
pub const TREES: c_int = 6;

pub const VERSION: *const c_char = c"1.2.13".as_ptr();
pub const STREAM_SIZE: c_int = size_of::<ZStream>() as c_int;

#[repr(C)]
#[derive(Clone, Default)]
pub struct ZStream {
    pub next_in: *const u8,
    pub avail_in: c_uint,
    pub total_in: c_ulong,
    pub next_out: *mut u8,
    pub avail_out: c_uint,
    pub total_out: c_ulong,
    pub msg: *const c_char,
    pub state: *mut c_void,
    pub zalloc: Option<unsafe extern "C" fn(*mut c_void, c_uint, c_uint) -> *mut c_void>,
    pub zfree: Option<unsafe extern "C" fn(*mut c_void, *mut c_void)>,
    pub opaque: *mut c_void,
    pub data_type: c_int,
    pub adler: c_ulong,
    pub reserved: c_ulong,
}

#[repr(C)]
#[derive(Default)]
pub struct GzHeader {
    pub text: c_int,
    pub time: c_ulong,
    pub xflags: c_int,
    pub os: c_int,
    pub extra: *mut u8,
    pub extra_len: c_uint,
    pub extra_max: c_uint,
    pub name: *mut u8,
    pub name_max: c_uint,
    pub comment: *mut u8,
    pub comm_max: c_uint,
    pub hcrc: c_int,
    pub done: c_int,
}

type Z = *mut ZStream;
type Text = *const c_char;
pub type File = *mut c_void;
type InFn = unsafe extern "C" fn(*mut c_void, *mut *const u8) -> c_uint;
type OutFn = unsafe extern "C" fn(*mut c_void, *mut u8, c_uint) -> c_int;

macro_rules! interface {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        #[allow(non_snake_case)]
        pub struct Api {
            $(pub $name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
        }

        unsafe extern "C" {
            $(fn $name($(_: $argument),*) $(-> $result)?;)*
        }

        pub static OURS: Api = Api { $($name,)* };

        pub static ZLIB: LazyLock<Api> = LazyLock::new(|| Api { $($name: from_zlib(concat!(stringify!($name), "\0")),)* });
    };
}

fn from_zlib<Function: Copy>(name: &str) -> Function {
    unsafe {
        let library = libc::dlopen(c"libz.so.1".as_ptr(), libc::RTLD_NOW | libc::RTLD_LOCAL);
        assert!(!library.is_null(), "the system has no libz.so.1");
        // Otherwise zlib's calls of its own functions would come to ours.
        assert!(libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr().cast()).is_null(), "this program exports {name}");
        let address = libc::dlsym(library, name.as_ptr().cast());
        assert!(!address.is_null(), "the system's zlib lacks {name}");
        std::mem::transmute_copy(&address)
    }
}

pub fn text(text: *const c_char) -> Option<String> {
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned())
}

interface! {
    zError(c_int) -> Text;
    zlibCompileFlags() -> c_ulong;
    get_crc_table() -> *const [u32; 256];
    adler32(c_ulong, *const u8, c_uint) -> c_ulong;
    crc32(c_ulong, *const u8, c_uint) -> c_ulong;
    adler32_combine(c_ulong, c_ulong, c_long) -> c_ulong;
    crc32_combine(c_ulong, c_ulong, c_long) -> c_ulong;
    crc32_combine_gen(c_long) -> c_ulong;
    crc32_combine_op(c_ulong, c_ulong, c_ulong) -> c_ulong;
    compressBound(c_ulong) -> c_ulong;
    compress2(*mut u8, *mut c_ulong, *const u8, c_ulong, c_int) -> c_int;
    uncompress2(*mut u8, *mut c_ulong, *const u8, *mut c_ulong) -> c_int;

    deflateInit2_(Z, c_int, c_int, c_int, c_int, c_int, Text, c_int) -> c_int;
    deflate(Z, c_int) -> c_int;
    deflateEnd(Z) -> c_int;
    deflateReset(Z) -> c_int;
    deflateResetKeep(Z) -> c_int;
    deflateCopy(Z, Z) -> c_int;
    deflateParams(Z, c_int, c_int) -> c_int;
    deflateTune(Z, c_int, c_int, c_int, c_int) -> c_int;
    deflateBound(Z, c_ulong) -> c_ulong;
    deflatePending(Z, *mut c_uint, *mut c_int) -> c_int;
    deflatePrime(Z, c_int, c_int) -> c_int;
    deflateSetHeader(Z, *mut GzHeader) -> c_int;
    deflateSetDictionary(Z, *const u8, c_uint) -> c_int;
    deflateGetDictionary(Z, *mut u8, *mut c_uint) -> c_int;

    inflateInit2_(Z, c_int, Text, c_int) -> c_int;
    inflate(Z, c_int) -> c_int;
    inflateEnd(Z) -> c_int;
    inflateReset(Z) -> c_int;
    inflateReset2(Z, c_int) -> c_int;
    inflateResetKeep(Z) -> c_int;
    inflateCopy(Z, Z) -> c_int;
    inflatePrime(Z, c_int, c_int) -> c_int;
    inflateMark(Z) -> c_long;
    inflateSync(Z) -> c_int;
    inflateSyncPoint(Z) -> c_int;
    inflateValidate(Z, c_int) -> c_int;
    inflateUndermine(Z, c_int) -> c_int;
    inflateCodesUsed(Z) -> c_ulong;
    inflateGetHeader(Z, *mut GzHeader) -> c_int;
    inflateSetDictionary(Z, *const u8, c_uint) -> c_int;
    inflateGetDictionary(Z, *mut u8, *mut c_uint) -> c_int;
    inflateBackInit_(Z, c_int, *mut u8, Text, c_int) -> c_int;
    inflateBack(Z, InFn, *mut c_void, OutFn, *mut c_void) -> c_int;
    inflateBackEnd(Z) -> c_int;

    gzopen(Text, Text) -> File;
    gzdopen(c_int, Text) -> File;
    gzbuffer(File, c_uint) -> c_int;
    gzread(File, *mut u8, c_uint) -> c_int;
    gzfread(*mut u8, usize, usize, File) -> usize;
    gzgets(File, *mut u8, c_int) -> *mut u8;
    gzgetc(File) -> c_int;
    gzungetc(c_int, File) -> c_int;
    gzwrite(File, *const u8, c_uint) -> c_int;
    gzfwrite(*const u8, usize, usize, File) -> usize;
    gzputs(File, Text) -> c_int;
    gzputc(File, c_int) -> c_int;
    gzflush(File, c_int) -> c_int;
    gzsetparams(File, c_int, c_int) -> c_int;
    gzseek(File, c_long, c_int) -> c_long;
    gzrewind(File) -> c_int;
    gztell(File) -> c_long;
    gzoffset(File) -> c_long;
    gzeof(File) -> c_int;
    gzdirect(File) -> c_int;
    gzerror(File, *mut c_int) -> Text;
    gzclearerr(File);
    gzclose(File) -> c_int;
    gzclose_r(File) -> c_int;
    gzclose_w(File) -> c_int;
}
