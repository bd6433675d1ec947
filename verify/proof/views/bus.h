/* Signed 32-bit arithmetic as circuits. Small numbers cost few gates, since their high bits fold.
 */
#pragma once

#include "verify/proof/views/circuit.h"

enum { BUS_WIRES = 32 };

/* A number in two's complement, from the lowest bit. */
typedef struct {
  Wire bits[BUS_WIRES];
} Bus;

Bus constant_bus(int value);
Bus bus_choice(Circuit *circuit, Wire test, Bus then, Bus otherwise);
Bus bus_sum(Circuit *circuit, Bus left, Bus right);
Bus bus_difference(Circuit *circuit, Bus left, Bus right);
Bus bus_product(Circuit *circuit, Bus left, Bus right);
/* As in C. The divisor is positive. */
Bus bus_remainder(Circuit *circuit, Bus dividend, int divisor);
Wire buses_equal(Circuit *circuit, Bus left, Bus right);
Wire bus_less(Circuit *circuit, Bus left, Bus right);
/* Whether it is one of 0 to size - 1. */
Wire bus_within(Circuit *circuit, Bus number, int size);
