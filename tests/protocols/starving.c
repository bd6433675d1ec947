// The L1 performs a load that misses, so it discards data that arrives expired and asks again.
// Harm: T0 loads x while each round trip takes longer than the lease. Every reply has expired, T0
// retries for ever, and the load never completes.
#include "tc.c"

static void REPLACED(read_miss)(void) {
  while (state == I) {
    send(l2, GetV, .t = choose(1, lease));
    AWAIT(Data) {
      if (msg.t > 0) {
        line.data = msg.data;
        line.ts = msg.t;
        next(V);
      }
    }
  }
  perform(line.data);
}

static void REPLACED(send_data)(void) {
  send(requester, Data, .data = block.data, .t = msg.t);
  block.ts = max(block.ts, msg.t);
}
