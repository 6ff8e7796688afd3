version: 1
name: source
source: |
  // Sharir and Pnueli's recursion
  // Is a * b available at 12? Only if returns are matched with calls.
  // dfa: --analysis ae
  begin
    proc p() is^1
      if [a = 0]^2 then
        [skip]^3
      else (
        [a := a - 1]^4;
        [call p()]^5_6;
        [t := a * b]^7
      )
    end^8;
    [t := a * b]^9;
    [call p()]^10_11;
    [t := a * b]^12
  end
options:
  analysis: cp
  context: last:2
script:
- break: context
- goto: 10
- set:
    order: fifo
- goto: 15
