text: Records points in finer detail while a profile is chosen, and for no longer than its time. Choosing again starts the time anew.
placeholders:
  PROFILE: {text: "an internal switch: its first state is normal recording, its second fine, its third finest"}
  POINTS: {text: "the measurements and counters, separated by commas"}
  NORMAL: {text: the normal cycle in minutes, default: 15}
  FINE: {text: the cycle of the second state in minutes, default: 5}
  FINEST: {text: the cycle of the third state in minutes, default: 1}
  HOURS: {text: how long a profile lasts, default: 24}
script: |
  ?while (1)
    ${NORMAL} =A(${POINTS...}.zykluszeit)
    sp_ewarte(A(${PROFILE}) 0 >)
    ?while (A(${PROFILE}) 0 >)
      ?if (A(${PROFILE}) 1 ==) ${FINE} ?else ${FINEST}; =H(1)
      H(1) =A(${POINTS...}.zykluszeit)
      sp_ewarte(A(${PROFILE}.ie_te) S(WZ_M) ${HOURS} 60 * >= ||)
      ?if (sp_etyp "S" ==) 0 =A(${PROFILE}.nominal) sp_ewarte(A(${PROFILE}) 0 ==);
    ;
  ;
