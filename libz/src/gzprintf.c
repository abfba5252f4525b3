/* The two functions with C's variable arguments, which stable Rust cannot define. */

#include <stdarg.h>
#include <stdio.h>

typedef int (*formatter)(void *request, char *room, size_t size);

/* In ffi/gz.rs: lends `format` the file's buffer, and writes what it leaves there. */
int kraftflate_gzformat(void *file, formatter format, void *request);

struct request {
    const char *format;
    va_list arguments;
};

static int print(void *context, char *room, size_t size) {
    struct request *request = context;
    return vsnprintf(room, size, request->format, request->arguments);
}

int gzvprintf(void *file, const char *format, va_list arguments) {
    struct request request = {.format = format};
    va_copy(request.arguments, arguments);
    int result = kraftflate_gzformat(file, format ? print : NULL, &request);
    va_end(request.arguments);
    return result;
}

int gzprintf(void *file, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int result = gzvprintf(file, format, arguments);
    va_end(arguments);
    return result;
}
