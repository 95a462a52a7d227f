"""Words that are left to the model. `find` takes others too, but only these can be ordered, and said by `describe`."""

from __future__ import annotations

from limbseek.words.vocabulary.entries import Kind, learned

learned(Kind.GOING, "limp, hobble, antalgic", "limping", lasts=2, rank=1.05)
learned(Kind.BODY, "swim, breaststroke, backstroke", "swimming", lasts=2, rank=1.4)
learned(Kind.GOING, "march, high knee, stomp", "marching", lasts=1.2, rank=0.9)
learned(Kind.BODY, "dance, ballet, ballerina, dancer, salsa, waltz, arabesque, graceful", "dancing", lasts=3, rank=0.6)
learned(Kind.BODY, "stretch, yawn", "stretching", lasts=1.5, rank=0.7)
