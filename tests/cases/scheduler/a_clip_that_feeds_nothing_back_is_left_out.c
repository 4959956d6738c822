// The claim does not depend on the clip or on the count of clips, so the model has neither.
// run: check
// certificate: slice":
// not certificate: slice":...clips...lemmas":
#include <assert.h>
#include <stdint.h>
int16_t adc(void);
void dac(int16_t);
int main(void) {
    int32_t low = 0, band = 0;
    unsigned clips = 0;
    for (;;) {
        low += band >> 2;
        band += (adc() - low - band) >> 2;
        assert(-50000 < low && low < 50000); // proved
        if (low > 32767) { dac(32767); clips++; }
        else if (low < -32768) { dac(-32768); clips++; }
        else dac(low);
    }
}
