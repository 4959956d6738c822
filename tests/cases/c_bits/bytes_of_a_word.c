// A copy by memcpy splits a word into its bytes.
// run: check
#include <assert.h>
#include <stdint.h>
#include <string.h>
#include "__fc_builtin.h"

int main() {
    uint32_t w = Frama_C_interval(0, 999);
    uint8_t b[4];
    memcpy(b, &w, 4);
    assert(b[1] <= 3); // proved
    assert(b[1] < 3); // violated
}
