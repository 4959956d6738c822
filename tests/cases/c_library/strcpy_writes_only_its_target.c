// A call of strcpy writes its target, and no global.
// run: check
#include <assert.h>
#include <string.h>

int g;

int main() {
    char s[4];
    strcpy(s, "ab");
    assert(g == 0); // proved
    assert(s[0] == 'b'); // unknown
}
