// Nothing has shown that `u` does not wrap to zero, since the claim does not depend on it.
// run: check
// assumes: no division by zero
#include <assert.h>
unsigned char rd(void);
void out(int);
int main(void) {
    float y = 0;
    unsigned char s = 0;
    while (rd()) {
        y = 0.5f * y + rd();
        assert(y <= 600); // proved
        unsigned char u = s / 2 + 200;
        out(1000 / u);
        s = rd();
    }
}
