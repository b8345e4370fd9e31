text: Runs the plant for a meeting or a match while its button is on. Arming the intruder alarm resets the button.
placeholders:
  BUTTON: {text: the switch of the button}
  ARMED: {text: the signal of the lock that arms the intruder alarm}
  SWITCHES: {text: "the switches, separated by commas"}
  USE: {text: the index of their state during the use, default: 1}
  REST: {text: the index of their state afterwards, default: 0}
script: |
  ?while (1)
    sp_ewarte(A(${BUTTON}) 0 > A(${ARMED}) 0 == &&)
    ${USE} =A(${SWITCHES...}.nominal)
    sp_ewarte(A(${BUTTON}) 0 == A(${ARMED}) 0 > ||)
    ${REST} =A(${SWITCHES...}.nominal)
    ?if (A(${BUTTON})) 0 =A(${BUTTON}.nominal);
    sp_ewarte(A(${BUTTON}) 0 ==)
  ;
