# shellcheck shell=bash
# Bash completion for protocheck. It asks the program for its commands, options and names.

# The first words of the entries under the headings that match, in text on standard input.
_protocheck_entries() {
  sed -En "/^($1).*:\$/,/^\$/s/^  ([^ ]+).*/\1/p"
}

_protocheck_option_values() {
  local program=$1 option=$2
  case $option in
  --format) echo text markdown html latex dot ;;
  --with) echo spin rumur ;;
  --model | --against) "$program" list | sed -n 's/^Memory models: //p' | tr -d , ;;
  --property) echo protocol swmr single-owner data-value deadlock livelock ordering ;;
  esac
}

# The options of the bundled protocol that the line names, if any.
_protocheck_parameters() {
  "$1" list | awk -v words=" ${COMP_WORDS[*]} " '
    /^  [^ ]/ { named = index(words, " " $1 " ") }
    named && $1 ~ /^--/ { print $1 }'
}

_protocheck() {
  local program=${1/#\~\//$HOME/} word=$2 previous=$3 command=check commands help choices
  commands=$("$program" --help | _protocheck_entries Commands)
  if ((COMP_CWORD > 1)) && grep -qxF -e "${COMP_WORDS[1]}" <<<"$commands"; then
    command=${COMP_WORDS[1]}
  fi
  help=$("$program" "$command" --help)
  local files=true
  if [[ $word == -* ]]; then
    choices="$(_protocheck_entries Options <<<"$help") $(_protocheck_parameters "$program") --help"
  elif [[ $previous == --* && $help == *"  $previous "[!\ ]* ]]; then
    choices=$(_protocheck_option_values "$program" "$previous")
    [[ $help =~ "  $previous "(FILE|DIR) ]] || files=false
  elif [[ $previous == emit ]]; then
    choices='promela murphi c' files=false
  elif [[ ${help%%$'\n'*} == *PROTOCOL* ]]; then
    choices=$("$program" list | _protocheck_entries 'Protocols|Pitfalls')
    ((COMP_CWORD > 1)) || choices+=" $commands"
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word"; ! $files || compgen -f -- "$word")
}

complete -o filenames -F _protocheck protocheck
