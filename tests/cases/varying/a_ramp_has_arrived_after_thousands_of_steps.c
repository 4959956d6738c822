// At 8 a step, the farthest goal takes 2500 steps.
// run: check -DSTEPS=2500
// run: check -DSTEPS=2499
#include <assert.h>

int Frama_C_interval(int, int);

int main(void) {
    int goal = Frama_C_interval(0, 20000), y = 0;
    for (int n = 0; n < STEPS; n++) {
        int step = goal - y;
        if (step > 8) step = 8;
        if (step < -8) step = -8;
        y += step;
    }
    assert(y == goal); // proved, violated
}
