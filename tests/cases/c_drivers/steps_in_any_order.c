// Steps run in any order, after the code of --init, and `main` does not run at all.
// run: check --init 'int seen = 0;' --init start --step 'fill(any(1, 3)) // no semicolon' --step drain --step 'seen = 1;'
// assumes: a run is `int seen = 0;` and `start` once, then ... for ever, in any order
#include <assert.h>
static int stock = -5;
void start(void) { stock += 5; }
void fill(int by) { if (stock < 10) stock += by; }
void drain(void) {
    assert(0 <= stock && stock <= 12); // proved
    assert(stock != 12); // violated
    stock = 0;
}
int main(void) { stock = 99; drain(); }
