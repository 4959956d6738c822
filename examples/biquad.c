/* A low-pass biquad between a converter and an amplifier. */
#include <assert.h>
#include <stdint.h>

extern int16_t read_sample(void);
extern void write_sample(int16_t value);

static float z1, z2;

static float low_pass(float in) {
    float out = 0.0675f * in + z1;
    z1 = 0.135f * in + 1.143f * out + z2;
    z2 = 0.0675f * in - 0.4128f * out;
    return out;
}

int main(void) {
    for (;;) {
        float level = 0.85f * low_pass(read_sample());
        assert(-32768 <= level && level <= 32767);
        write_sample((int16_t)level);
    }
}
