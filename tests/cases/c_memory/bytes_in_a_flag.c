// A `_Bool` keeps all eight bits of a byte that is written to it.
// run: check
#include <assert.h>
#include <string.h>
int nd(void);
unsigned char byte(void);
struct setting { _Bool on; char count; };
static _Bool flags[20], spoilt[20];
int main(void) {
    _Bool one, seen = 0;
    struct setting filled, copied;
    *(unsigned char *)&one = 9;
    assert(*(unsigned char *)&one == 9); // proved
    memset(&filled, 0xAA, sizeof filled);
    assert(*(unsigned char *)&filled == 0xAA); // proved
    while (nd()) {
        unsigned char raw[2] = {byte(), 0};
        memcpy(&copied, raw, 2);
        assert(*(unsigned char *)&copied <= 1); // violated
        flags[nd() & 15] = nd();
        seen |= flags[nd() & 15];
        assert(*(unsigned char *)&seen <= 1); // proved
        assert(((unsigned char *)flags)[nd() & 15] <= 1); // proved
        assert(!flags[nd() & 15]); // violated
        assert(!flags[17]); // proved
        /*@ assert 0 <= seen <= 1; */ // proved
        ((unsigned char *)spoilt)[nd() & 15] = 6;
        assert(((unsigned char *)spoilt)[nd() & 15] <= 1); // unknown
    }
}
