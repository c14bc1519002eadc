#!/bin/sh
# Runs the three main jobs on the small examples in this folder.
set -eu
cd "$(dirname "$0")"

show() {
    printf '\n# %s\n$ %s\n' "$1" "$2"
    eval "$2"
}

show "Query: noun phrases with a prepositional phrase as a child" \
    "treelogic query --pdl 'NP & <down>PP' sample.ptb"
show "Sat: is there a clause in which every noun phrase has a verb phrase after it?" \
    "treelogic sat --labels one --pdl 'S & <down>NP & [down](NP => <right^+>VP)'"
show "Parse: both readings" \
    "treelogic parse --grammar telescope.cfg 'she sees a man with a telescope'"
show "Parse: only the reading in which the prepositional phrase modifies the verb" \
    "treelogic parse --grammar telescope.cfg --pdl '[down*](PP => <up>VP)' 'she sees a man with a telescope'"
