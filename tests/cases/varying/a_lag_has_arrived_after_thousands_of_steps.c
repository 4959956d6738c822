// The distance is 50 * 0.998^n: 0.017 after 4000 steps, and 0.12 after 3000.
// run: check -DSTEPS=4000
// run: check -DSTEPS=3000
#include <assert.h>
#include <math.h>

float Frama_C_float_interval(float, float);

int main(void) {
    float goal = Frama_C_float_interval(0, 50), y = 0;
    for (int n = 0; n < STEPS; n++)
        y += 0.002f * (goal - y);
    assert(fabsf(y - goal) <= 0.05f); // proved, violated
}
