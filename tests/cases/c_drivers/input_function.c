// A function that is an input leaves the globals alone, but not a buffer that it is given.
// run: check
// run: check --input adc --input fetch
// run: check --input adc=0,1023 --input fetch
#include <assert.h>
unsigned short adc(void);
int fetch(int *into);
int top;
int main(void) {
    for (int word = 0;;) {
        int now = adc();
        if (now > top) top = now;
        assert(top <= 65535); // violated, proved, proved
        assert(top <= 1023); // violated, violated, proved
        assert(top <= 1022); // violated, violated, violated
        fetch(&word);
        assert(word == 0); // violated, unknown, unknown
    }
}
