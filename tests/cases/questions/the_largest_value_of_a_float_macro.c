// The values have fractions because the definition has. The state tends to 4 * LEVEL.
// run: check --largest LEVEL=1,8
// json: /largest/proved in 2.47..2.5
// json: /largest/violated in 2.5..2.53
#include <assert.h>

float Frama_C_float_interval(float, float);

#define LEVEL 1.0f

int main(void) {
    float y = 0;
    for (;;) {
        y = 0.75f * y + LEVEL * Frama_C_float_interval(-1, 1);
        assert(y <= 10); // proved
    }
}
