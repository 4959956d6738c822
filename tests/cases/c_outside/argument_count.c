// The count of main's arguments is any number from zero up.
// run: check
#include <assert.h>

int main(int count, char **words) {
    assert(count >= 0); // proved
    assert(count < 3); // violated
}
