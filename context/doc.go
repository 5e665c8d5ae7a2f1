// Package context turns what has been coded into a prediction of the next bit.
//
// A model picks a context for each bit, such as the pixels around it, which a
// [Neighbourhood] reads from a [Window] of packed rows. It keeps a [CloseState] or a
// [CheapState] for each context, to learn what tends to follow there, and it may
// join the predictions of several contexts with a [Mixer].
//
// Probabilities are those of a 1, in 65536ths. All arithmetic is in integers, and
// the same on every processor, so a decoder can repeat what an encoder did.
package context
