// Structs are passed and returned by value.
// run: check
#include <assert.h>

typedef struct {
    int a, b;
} t;

static t flip(t v) { return (t){v.b, v.a}; }

int main() {
    t v = {1, 2};
    v = flip(v);
    assert(v.a == 2 && flip(v).a == 1); // proved
}
