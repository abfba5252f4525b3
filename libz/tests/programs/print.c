/* What only C can call: gzprintf, and gzgetc as a macro. Writes numbered lines to a file, and reads them back. */

#include <assert.h>
#include <stdio.h>
#include <zlib.h>

int main(int count, char **arguments) {
    assert(count == 2);
    long size = 0;
    gzFile file = gzopen(arguments[1], "w");
    for (int line = 1; line <= 5000; line++) {
        size += gzprintf(file, "%s %d of %.0f\n", "line", line, 5000.0);
    }
    /* A text that does not fit the buffer is dropped whole. */
    assert(gzprintf(file, "%9000d", 1) == 0);
    assert(gztell(file) == size && gzclose(file) == Z_OK);

    int lines = 0;
    file = gzopen(arguments[1], "r");
    assert(gzprintf(file, "x") == Z_STREAM_ERROR);
    for (int byte; (byte = gzgetc(file)) != -1;) {
        lines += byte == '\n';
    }
    assert(lines == 5000 && gztell(file) == size && gzeof(file) && gzclose(file) == Z_OK);
}
