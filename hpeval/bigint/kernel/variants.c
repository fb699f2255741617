#include "variants.h"

#include <string.h>

#include "product.h"
#include "lanes/lanes.h"

const Variant *supported_variant(size_t place) {
    static const Variant variants[] = {
        {"portable", &ntt_portable, NULL, 1500},
#ifdef __x86_64__
        {"avx2-ntt", &ntt_avx2, NULL, 1000},
        {"avx2", &ntt_avx2, &fft_avx2, 200, &lanes_avx2},
        {"avx512-ntt", &ntt_avx512, NULL, 400},
        {"avx512", &ntt_avx512, &fft_avx512, 130, &lanes_avx512},
        {"avx512", &ntt_avx512, &fft_avx512, 200, &lanes_avx512, &schoolbook_ifma},
#endif
    };
    size_t count = 1;
#ifdef __x86_64__
#define HAS(feature) __builtin_cpu_supports(feature)
    if (HAS("avx2") && HAS("fma") && HAS("bmi2")) count = HAS("avx512vl") && HAS("avx512dq") ? 5 : 3;
    if (place == 4 && count == 5 && HAS("avx512bw") && HAS("avx512ifma") && HAS("avx512vbmi")) return &variants[5];
#endif
    return place < count ? &variants[place] : NULL;
}

/* One product, which is checked like any other. This finds a compiler that broke the arithmetic. */
static bool works(const Variant *variant) {
    Integer a, b, product;
    gmp.z_init(&a), gmp.z_init(&b), gmp.z_init(&product);
    gmp.z_ui_pow_ui(&a, 3, 30000), gmp.z_ui_pow_ui(&b, 7, 12000);
    Status status = transform_sums(variant, &product, &(Term){0, a, b}, 1, NULL);
    gmp.z_clear(&a), gmp.z_clear(&b), gmp.z_clear(&product);
    return status != CHECK_FAILED;
}

bool select_variant(const char *name) {
    const Variant *variant;
    for (size_t place = 0; (variant = supported_variant(place)) && strcmp(variant->name, name);) place++;
    bool is_sound = variant && works(&(Variant){.ntt = variant->ntt}) && (!variant->fft || works(variant));
    active_variant = is_sound ? variant : NULL;
    return is_sound;
}
