text: Follows the holiday button at once until 8:00, and from the next day when it is pressed later.
placeholders:
  BUTTON: {text: the switch or signal of the button}
  MODE: {text: the switch that puts the building into holiday operation}
  HOUR: {text: the hour of the day after which the button acts the next day, default: 8}
script: |
  ?while (1)
    sp_ewarte(A(${BUTTON}) A(${MODE}) !=)
    ?if (S(S_T) ${HOUR} >)
      !(Others may use the building until the evening. Pressing again takes it back.);
      sp_ewarte(S(S_T) ${HOUR} < A(${BUTTON}) A(${MODE}) == ||)
    ;
    ?if (A(${BUTTON}) A(${MODE}) !=)
      A(${BUTTON}) =H(1)
      H(1) =A(${MODE}.nominal)
      sp_ewarte(A(${MODE}) H(1) == A(${BUTTON}) H(1) != ||)
    ;
  ;
