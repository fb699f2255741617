/* Print angles and the roots of unity that the complex transform makes of them, for test_builds.py. */
#include <stdio.h>

#include "fft/avx2.c"

int main(void) {
    fill_circle();
    for (Angle k = 0, angle = 0; k < 5000; k++, angle += 0x9e3779b97f4a7c15) {
        Powers powers = powers_of(0, angle);
        for (int j = 0; j < 4; j++) printf("%lu %a %a\n", j * angle, powers.re[j], powers.im[j]);
    }
}
