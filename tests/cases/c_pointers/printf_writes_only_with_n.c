// A call of printf changes no variable, except through %n.
// run: check
#include <assert.h>

int printf(const char *, ...);
int g;

int main() {
    printf("%d", g);
    assert(g == 0); // proved
    printf("a%n", &g);
    assert(g == 0); // violated
}
