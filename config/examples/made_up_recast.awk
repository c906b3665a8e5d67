# MADE UP for the example: this is no experiment's search. Do not publish it.
# It reads the masses of the two new particles from an SLHA file, and prints a signal over its limit.
# The card has further particles at 1e9 GeV, which are not part of the model.
toupper($1) == "BLOCK" || toupper($1) == "DECAY" { in_masses = toupper($2) == "MASS"; next }
in_masses && $1 + 0 > 25 && $2 < 1e8 {
    if (!light || $2 < light) light = $2
    if ($2 > heavy) heavy = $2
}
END { print (900 / heavy) ^ 6 * (1 - light / heavy) ^ 2 }
