// Printing to a stream changes no variable.
// run: check
#include <cassert>
#include <iostream>

int level = 3;

int main() {
    std::cout << "at " << level << ' ' << 0.5f << std::endl;
    assert(level == 3); // proved
}
