// Nested loops over a matrix are followed.
// run: check
#include <assert.h>

int main() {
    int m[2][3] = {1, 2, 3, 4};
    int s = 0;
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 3; j++) s += j > 0 ? m[i][j - 1] : 0;
    assert(s == 7); // proved
}
