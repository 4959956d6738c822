// A private global is written by the program alone, unless that gives its address away.
// run: check
// run: check --private count,phase --private lent
// assumes: nothing outside the program writes count, phase, lent
#include <assert.h>
void wait(void), borrow(int *);
int count, lent;
volatile int phase;
int main(void) {
    borrow(&lent);
    lent = 0;
    for (;;) {
        wait();
        count = count < 9 ? count + 1 : 0;
        phase = phase < 3 ? phase + 1 : 0;
        assert(count >= 0); // violated, proved
        assert(phase <= 3); // violated, proved
        assert(lent == 0); // violated, violated
    }
}
