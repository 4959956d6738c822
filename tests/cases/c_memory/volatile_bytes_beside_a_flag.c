// A byte that may lie in a volatile `_Bool` may also lie elsewhere, or have been written as a byte.
// run: check
#include <assert.h>
int nd(void);
volatile _Bool flag, spoilt, flags[4];
volatile unsigned char byte;
volatile struct { _Bool ready; unsigned char data[3]; } regs;
int main(void) {
    while (nd()) {
        volatile unsigned char *first = nd() ? (volatile unsigned char *)&flag : &byte;
        volatile unsigned char *second = nd() ? &byte : (volatile unsigned char *)&flag;
        assert(*first <= 1); // unknown
        assert(*second <= 1); // unknown
        assert(((volatile unsigned char *)&regs)[nd() & 3] <= 1); // unknown
        *(volatile unsigned char *)&spoilt = 200;
        assert(*(volatile unsigned char *)&spoilt <= 1); // unknown
        assert(flag + regs.ready + flags[nd() & 3] <= 3); // proved
        assert(flag + flags[nd() & 3] <= 1); // violated
        assert(regs.data[nd() & 1] <= 1); // violated
    }
}
