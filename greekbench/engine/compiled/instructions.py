"""The instruction set of a replay, which the recorder and the compiled loop must agree on.

An instruction works on registers, each of which holds one number for every path of a tile. Below,
a, b and c are registers, and k and l are constants. Booleans and integers are held as doubles.

No instruction that others can be merged into fuses a multiplication and an addition. So merging
changes no bit, and a result does not depend on what else was recorded with it.
"""

#: How many numbers one machine vector holds here, and so how many random streams run side by side.
LANES = 16

(
    LOAD,  # row a of the inputs, times k, plus l
    FILL,  # k
    AFFINE,  # a·k + l
    AXPY,  # (a·k + l) + b
    MULTIPLY,  # a·b
    SCALED_MULTIPLY,  # (a·k)·b
    MULTIPLY_ADD,  # a·b + c
    DIVIDE,  # a / b
    AT_LEAST,  # a·k ≥ l
    ABOVE,  # a·k > l
    LESS,  # a < b
    AT_MOST,  # a ≤ b
    EQUAL,  # a = b
    WHERE,  # b if a else c
    MAXIMUM,  # of a and b; a NaN wins
    ABSOLUTE,
    SIGN,
    SQRT,
    EXP,  # of a·k + l; b and c are spare places, as for NDTR
    LOG,
    NDTR,  # the normal distribution function, of a·k + l
    NDTRI,  # its inverse
    TAKE,  # entry a of the table at the address b, whose last index is c
    SEARCH,  # how many entries of the sorted table at the address b are at most a
    OUTPUT,  # a is the result number b
    # These take a list of b registers, whose places are at the address a.
    COMBINE,  # their sum, with the weights at the address c
    DOT,  # the sum of the products of the first and second, the third and fourth, and so on
    SCATTER,  # k bins from the place c on are emptied; each (index, amount) then adds to its bin
    # These have several results. At the address a are the places of those, and then of the operands.
    COMBINES,  # ROWS weighted sums of the same b registers; the weights at c go register by register
    # SIDE rows and b·SIDE columns of sums of c products, column by column. The operands are the rows'
    # factors, term by term, and then likewise those of each SIDE columns.
    DOTS,
) = range(30)

#: The sizes of COMBINES and DOTS, whose running sums must all stay in the processor's registers.
ROWS, SIDE = 4, 3

#: An instruction is five integers (operation, destination, a, b, c) and two doubles (k, l).
INTEGERS, DOUBLES = 5, 2
#: The running sums of one result: its pivot, then Σx, Σx², Σx³ and Σx⁴, each lane by lane.
SUMS = 5 * LANES

#: For the reader of text: what a column holds, and the largest power of ten in its table.
NUMBER, LABEL, BLANK = range(3)
LARGEST_POWER = 250
