// A shift up and down extends the sign.
// run: check
#include <assert.h>
#include "__fc_builtin.h"

int main() {
    int x = Frama_C_interval(0, 40000);
    assert((x << 16) >> 16 >= 0); // violated
}
