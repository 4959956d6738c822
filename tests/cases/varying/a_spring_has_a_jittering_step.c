// The step differs each time, so no one matrix describes the loop.
// run: check
#include <assert.h>
#include <math.h>

float Frama_C_float_interval(float, float);

int main(void) {
    float position = 0, speed = 0;
    for (;;) {
        float dt = Frama_C_float_interval(0.01f, 0.03f), goal = Frama_C_float_interval(-1, 1);
        float force = 64 * (goal - position) - 12 * speed;
        position += speed * dt;
        speed += force * dt;
        assert(fabsf(position) <= 5); // proved
        assert(fabsf(position) <= 1); // violated
    }
}
