# shellcheck shell=bash
# Completion for archipel. It asks the program for its commands and options, so it is never out of date.

_archipel() {
  local program=$1 word=$2 command=${COMP_WORDS[1]} choices
  if ((COMP_CWORD == 1)); then
    choices="--help --version $("$program" --help | awk '/^  [a-z]/ { print $1 }')"
  elif [[ $word == -* ]]; then
    choices=$("$program" "$command" --help 2>/dev/null | awk '/^  -/ { gsub(",", " ", $1); print $1 }')
  elif [[ ${COMP_WORDS[COMP_CWORD - 1]} == --kind ]]; then
    choices=$("$program" plot --help | sed -nE '/--kind/ { s/.*KIND|,| or\b//g; p }')
  elif [[ $command == models ]]; then
    choices=$("$program" models | awk '!NF { exit } { print $1 }')
  elif [[ $command == examples ]]; then
    choices=$("$program" examples | awk '/^  / { print $1 }')
  fi
  mapfile -t COMPREPLY < <(compgen -W "${choices-}" -- "$word")
}

complete -o default -F _archipel archipel archipel-mpi
