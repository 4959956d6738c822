// A read that begins in a volatile number is no free choice of the plain one beside it.
// run: check
#include <assert.h>
static struct { volatile unsigned changing : 8; unsigned plain : 8; } fields;
static struct { volatile unsigned char changing; unsigned char plain; } __attribute__((aligned(2))) pair;
int nd(void);
int main(void) {
    if (nd()) {
        fields.plain = 3;
        fields.changing = 1;
        assert(fields.plain == 3); // unknown
    } else {
        assert(*(volatile unsigned short *)&pair < 256); // unknown
    }
}
