// A private global is written by the program alone, unless that gives its address away.
// run: check
// run: check --private count,phase --private lent,cursor
// assumes: write count, phase, lent, cursor: no other file
// stderr: no run calls this function, so with --private it is taken never to write `phase`
#include <assert.h>
void wait(void), borrow(int *);
int count, lent, *cursor;
volatile int phase;
static void handler(void) __attribute__((used));
static void handler(void) { phase = 0; }
int main(void) {
    int target = 0;
    cursor = &target;
    borrow(&lent);
    lent = 0;
    for (;;) {
        wait();
        count = count < 9 ? count + 1 : 0;
        phase = phase < 3 ? phase + 1 : 0;
        assert(count >= 0); // violated, proved
        assert(phase <= 3); // violated, proved
        assert(lent == 0); // violated, unknown
        assert(target == 0); // violated, unknown
    }
}
