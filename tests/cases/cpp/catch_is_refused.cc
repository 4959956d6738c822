// A call whose exception could be caught is refused.
// run: check
// exit: 2
#include <cassert>

void risky();

int main() {
    try {
        risky(); // stderr: case.cc:$LINE:9: catching an exception
    } catch (...) {
        assert(false);
    }
}
