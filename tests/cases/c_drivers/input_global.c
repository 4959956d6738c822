// A global that is an input is set before each step, even one that the program never writes.
// run: check --step step
// run: check --step step --input in.u[1]=-2,0.5 --input mode
// run: check --step step --input in=0,0.25 --input mode=0,0
#include <assert.h>
static struct { float u[2]; float gain; } in;
static unsigned char mode;
static float before;
void step(void) {
    assert(in.u[0] == 0 && in.gain == 0); // proved, proved, violated
    assert(-2 <= in.u[1] && in.u[1] <= 0.5f); // proved, proved, proved
    assert(in.u[1] - before < 2.4f); // proved, violated, proved
    assert(mode < 255); // proved, violated, proved
    before = in.u[1];
}
