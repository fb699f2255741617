/* Print the table of the complex transform, and roots of unity that it makes, each after its angle. test_builds.py
 * sets TRANSFORM to the source for one instruction set. */
#include <stdio.h>

#include TRANSFORM

int main(void) {
    fill_circle();
    for (Angle k = 0; k < 1 << CIRCLE_BITS; k++)
        printf("%lu %a %a %a %a\n", k << (64 - CIRCLE_BITS), circle[k].re, circle[k].im, circle[k].re_rest,
               circle[k].im_rest);
    for (Angle k = 0, angle = 0; k < 2500; k++, angle += 0x9e3779b97f4a7c15) {
        Powers powers;
        fill_powers(&powers, angle, MOST_RADIX);
        for (int j = 0; j < MOST_RADIX; j++) printf("%lu %a %a\n", j * angle, powers.re[j], powers.im[j]);
    }
}
