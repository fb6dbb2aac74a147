/* Quicksort, as Hoare partitions. wordram, the C compiler and wasmtime all run this file. */
#include <stdint.h>

static uint32_t keys[1000000];

static void swap(uint32_t *a, uint32_t *b) {
    uint32_t kept = *a;
    *a = *b;
    *b = kept;
}

static void quicksort(uint32_t *a, int low, int high) {
    while (low < high) {
        uint32_t pivot = a[low + (high - low) / 2];
        int i = low, j = high;
        while (i <= j) {
            while (a[i] < pivot) i++;
            while (a[j] > pivot) j--;
            if (i <= j) swap(&a[i++], &a[j--]);
        }
        quicksort(a, low, j);
        low = i;
    }
}

uint64_t sort(uint64_t size) {
    uint32_t x = 1;
    uint64_t checksum = 0;
    for (uint64_t i = 0; i < size; i++) {
        x ^= x << 13;
        x ^= x >> 17;
        x ^= x << 5;
        keys[i] = x;
    }
    quicksort(keys, 0, size - 1);
    for (uint64_t i = 0; i < size; i++) checksum = checksum * 31 + keys[i];
    return checksum;
}
