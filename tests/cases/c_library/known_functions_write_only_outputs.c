// Known functions such as frexp and strlen write nothing but their outputs.
// run: check
#include <assert.h>
#include <math.h>
#include <string.h>

int g;

int main() {
    int e;
    char s[4] = "ab";
    frexp(8.0, &e);
    (void)strlen(s);
    lgamma(g);
    assert(g == 0 && s[0] == 'a'); // proved
    assert(e == 0); // unknown
}
