# Builds kraftflate as libz.so.1 and libz.a: make install PREFIX=DIR

PREFIX ?= $(HOME)/.local/kraftflate
LIBDIR ?= $(abspath $(PREFIX))/lib
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
PROFILE ?= release
CFLAGS ?= -O2 -Wall
OBJCOPY ?= objcopy

VERSION := $(shell sed -n 's/^const VERSION.*"\(.*\)".*/\1/p' src/ffi/version.rs)
BUILT := $(CARGO_TARGET_DIR)/$(CARGO_BUILD_TARGET)/$(if $(filter dev test,$(PROFILE)),debug,$(PROFILE))
OUT := $(BUILT)/libz
ARCHIVE := $(BUILT)/libkraftflate_libz.a
# What Rust's standard library needs besides libc.
SYSTEM_LIBS := -lpthread -ldl -lm

.PHONY: all install uninstall clean ask-cargo refuse-foreign
.DELETE_ON_ERROR:

all: $(OUT)/libz.so.1 $(OUT)/libz.a

$(ARCHIVE): ask-cargo
	$(CARGO) rustc --locked --lib --crate-type staticlib --profile $(PROFILE) --target-dir $(CARGO_TARGET_DIR)

$(OUT)/gzprintf.o: src/gzprintf.c
	mkdir -p $(OUT)
	$(CC) $(CPPFLAGS) $(CFLAGS) -fPIC -c -o $@ $<

# One object, in which only zlib's names are global. So the archive can be linked beside other Rust code.
$(OUT)/libz.o: $(OUT)/gzprintf.o $(ARCHIVE) exports
	$(CC) -r -nostdlib -Wl,--gc-sections,--force-group-allocation $$(sed 's/^/-u /' exports) -o $@ $< $(ARCHIVE)
	$(OBJCOPY) --keep-global-symbols=exports --strip-debug -R .llvmbc -R .llvmcmd $@

$(OUT)/libz.a: $(OUT)/libz.o
	rm -f $@
	$(AR) rcsD $@ $<

# rustc would link a cdylib with its own version script, and lose zlib's symbol versions.
$(OUT)/libz.so.1: $(OUT)/libz.o zlib.map
	$(CC) $(LDFLAGS) -shared -static-libgcc -o $@ $< -Wl,--as-needed $(SYSTEM_LIBS) \
		-Wl,-soname,libz.so.1,--version-script,zlib.map,--gc-sections,-Bsymbolic-functions,-z,defs

install: refuse-foreign all
	install -d '$(DESTDIR)$(LIBDIR)/pkgconfig'
	install -m 755 $(OUT)/libz.so.1 '$(DESTDIR)$(LIBDIR)/libz.so.$(VERSION).kraftflate'
	ln -sf libz.so.$(VERSION).kraftflate '$(DESTDIR)$(LIBDIR)/libz.so.1'
	ln -sf libz.so.1 '$(DESTDIR)$(LIBDIR)/libz.so'
	install -m 644 $(OUT)/libz.a '$(DESTDIR)$(LIBDIR)'
	sed -e 's|@PREFIX@|$(abspath $(PREFIX))|; s|@LIBDIR@|$(LIBDIR)|; s|@VERSION@|$(VERSION)|' \
		-e 's|@SYSTEM_LIBS@|$(SYSTEM_LIBS)|' zlib.pc.in > '$(DESTDIR)$(LIBDIR)/pkgconfig/zlib.pc'

uninstall: refuse-foreign
	cd '$(DESTDIR)$(LIBDIR)' && rm -f libz.so.*.kraftflate libz.so.1 libz.so libz.a pkgconfig/zlib.pc

# The package manager itself needs the system's zlib, so another library's files are never replaced or removed.
refuse-foreign:
	@for name in libz.so.1 libz.so libz.a; do \
		if [ -e '$(DESTDIR)$(LIBDIR)'/$$name ] && ! readlink '$(DESTDIR)$(LIBDIR)/libz.so.1' | grep -q 'kraftflate$$'; \
		then echo "$(DESTDIR)$(LIBDIR)/$$name belongs to another zlib; choose another PREFIX" >&2; exit 1; fi; \
	done

clean:
	$(CARGO) clean --target-dir $(CARGO_TARGET_DIR)
