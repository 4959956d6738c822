// Names may use any letters, in the code and in clauses.
// run: check
#include <assert.h>

typedef struct {
    float θ;
} État;

État é;
int Q0 = 7;

int main() {
    int ω = 1;
    while (1) {
        é.θ = é.θ / 2 + ω;
        assert(é.θ < 3); // proved
        assert(Q0 == ω); // violated
        /*@ assert é.θ > ω - 1; */ // proved
    }
}
