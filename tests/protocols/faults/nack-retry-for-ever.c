// A recall is refused and made again for ever, which only livelock shows.
#include "rcc-o.c"

// The natural wrong repair of rcc-o-stalled-recall: refuse the recall, and let the L2 ask again.
MESSAGES(Nack);

static void REPLACED(recall)(void) {
  while (directory.owner != nobody) {
    send(directory.owner, ReqWriteBack);
    AWAIT(Data | Nack) {
      if (write.owned) {
        take_write_back(msg.data);
        directory.owner = nobody;
      }
    }
  }
}

CONTROLLER(l1) {
  REPLACE(O, ReqWriteBack) {
    send(l2, Data, .data = line.data, .owned = true);
    next(V);
  }
  REPLACE(AWAITING(I, Ack), ReqWriteBack) { send(l2, Nack); }
}
