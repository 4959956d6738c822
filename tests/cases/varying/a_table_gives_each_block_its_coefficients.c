// Each row of the table is a mode, with its own invariant.
// run: check
// certificate: modes
#include <assert.h>
#include <math.h>

int Frama_C_interval(int, int);
float Frama_C_float_interval(float, float);

static const float A1[2] = {1.5f, -1.0f}, A2[2] = {0.8f, 0.7f};

int main(void) {
    float p1 = 0, p2 = 0;
    for (;;) {
        int row = Frama_C_interval(0, 1);
        float a1 = A1[row], a2 = A2[row];
        for (int i = 0; i < 64; i++) {
            float y = Frama_C_float_interval(-1, 1) + a1 * p1 - a2 * p2;
            p2 = p1;
            p1 = y;
            assert(fabsf(y) <= 100); // proved
            assert(fabsf(y) <= 10); // violated
        }
    }
}
