// A quotient of floats whose divisor changes at each step.
// run: check
#include <assert.h>

float Frama_C_float_interval(float, float);

int main(void) {
    float y = 0;
    for (;;) {
        float dt = Frama_C_float_interval(0.01f, 0.2f), x = Frama_C_float_interval(0, 10);
        y = (0.5f * y + dt * x) / (0.5f + dt);
        assert(y >= -0.1f && y <= 10.1f); // proved
        assert(y <= 9.9f); // violated
    }
}
