// Each read of a volatile input gives a value within its ends. A read of its bytes is not followed.
// run: check --input adc=0,4095 --input port.data=-8,7 --input celsius=-40,125
#include <assert.h>
extern const volatile unsigned short adc;
volatile struct { signed char data; unsigned char status; } port;
volatile float celsius;
int main(void) {
    for (;;) {
        assert(adc <= 4095); // proved
        assert(adc == adc); // violated
        assert(port.data * 2 >= -16); // proved
        assert(port.status <= 7); // violated
        assert(celsius <= 125); // proved
        assert(celsius < 125); // violated
        assert(((volatile unsigned char *)&adc)[1] <= 15); // unknown
    }
}
