// Designated, nested and partial initialisers fill a table of structs.
// run: check
#include <assert.h>

typedef struct {
    int a[2];

    struct {
        int b;
    };
} t;

static const t k[] = {[1] = {.a = {1, 2}, 3}, 4, 5};

int main() {
    t c = k[1];
    assert(c.a[1] + c.b + k[2].a[1] + k[0].b == 10); // proved
    assert(sizeof k / sizeof *k == 3); // proved
}
