#include "verify/proof/views/bus.h"

enum { SIGN = BUS_WIRES - 1 };

Bus constant_bus(int value) {
  Bus number;
  EACH (i, BUS_WIRES) number.bits[i] = (uint32_t)value >> i & 1 ? ALWAYS : NEVER;
  return number;
}

Bus bus_choice(Circuit *circuit, Wire test, Bus then, Bus otherwise) {
  EACH (i, BUS_WIRES) then.bits[i] = wire_choice(circuit, test, then.bits[i], otherwise.bits[i]);
  return then;
}

static Bus sum_with_carry(Circuit *circuit, Bus left, Bus right, Wire carry) {
  Bus sum;
  EACH (i, BUS_WIRES) {
    const Wire odd = wire_differs(circuit, left.bits[i], right.bits[i]);
    sum.bits[i] = wire_differs(circuit, odd, carry);
    carry = wire_choice(circuit, odd, carry, right.bits[i]);
  }
  return sum;
}

Bus bus_sum(Circuit *circuit, Bus left, Bus right) {
  return sum_with_carry(circuit, left, right, NEVER);
}

Bus bus_difference(Circuit *circuit, Bus left, Bus right) {
  EACH (i, BUS_WIRES) right.bits[i] = negated(right.bits[i]);
  return sum_with_carry(circuit, left, right, ALWAYS);
}

static Bus doubled(Bus number, Wire lowest) {
  Bus result = {.bits = {lowest}};
  EACH (i, SIGN) result.bits[i + 1] = number.bits[i];
  return result;
}

Bus bus_product(Circuit *circuit, Bus left, Bus right) {
  const Bus zero = constant_bus(0);
  Bus product = zero;
  for (int i = SIGN; i >= 0; i--)
    product =
        bus_sum(circuit, doubled(product, NEVER), bus_choice(circuit, right.bits[i], left, zero));
  return product;
}

static Wire unsigned_less(Circuit *circuit, Bus left, Bus right) {
  Wire less = NEVER;
  EACH (i, BUS_WIRES) {
    const Wire smaller = negated(left.bits[i]);
    less = wire_choice(circuit, right.bits[i], wire_or(circuit, smaller, less),
                       wire_and(circuit, smaller, less));
  }
  return less;
}

static Bus with_sign(Circuit *circuit, Wire negative, Bus number) {
  return bus_choice(circuit, negative, bus_difference(circuit, constant_bus(0), number), number);
}

/* Long division. */
Bus bus_remainder(Circuit *circuit, Bus dividend, int divisor) {
  const Bus magnitude = with_sign(circuit, dividend.bits[SIGN], dividend);
  const Bus limit = constant_bus(divisor);
  Bus rest = constant_bus(0);
  for (int i = SIGN; i >= 0; i--) {
    rest = doubled(rest, magnitude.bits[i]);
    rest = bus_choice(circuit, unsigned_less(circuit, rest, limit), rest,
                      bus_difference(circuit, rest, limit));
    EACH (k, BUS_WIRES)
      if (!((uint32_t)divisor >> k)) rest.bits[k] = NEVER;
  }
  return with_sign(circuit, dividend.bits[SIGN], rest);
}

Wire buses_equal(Circuit *circuit, Bus left, Bus right) {
  Wire same = ALWAYS;
  EACH (i, BUS_WIRES)
    same = wire_and(circuit, same, negated(wire_differs(circuit, left.bits[i], right.bits[i])));
  return same;
}

Wire bus_less(Circuit *circuit, Bus left, Bus right) {
  left.bits[SIGN] = negated(left.bits[SIGN]);
  right.bits[SIGN] = negated(right.bits[SIGN]);
  return unsigned_less(circuit, left, right);
}

Wire bus_within(Circuit *circuit, Bus number, int size) {
  return unsigned_less(circuit, number, constant_bus(size));
}
