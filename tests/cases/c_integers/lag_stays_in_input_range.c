// An integer lag stays within the range of its input's type.
// run: check
#include <assert.h>

signed char in(void);

int main() {
    int y = 0;
    while (1) {
        y += (in() - y) / 8;
        assert(-128 <= y && y <= 127); // proved
        assert(y > -100); // violated
    }
}
