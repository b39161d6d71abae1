# The sample files of Inoue and Ishihara, with their SHA-256. They state no licence, so they are
# downloaded by `turtles fetch` and not copied here.
url: https://raw.githubusercontent.com/naoto4696/SurvivalEstimation-SeaTurtles/ea28727881b361cb32de84aaba0a405d906592ea/
files:
  Sample_SCL.csv: f6638b58a7728f9b552c38fc57f82774cddd61a839c176c6cf2f27b9743a6898
  Sample_SR.csv: ddeed19faca75050674206c853a619204350a30e8f1b01c2611a47340e2cffc1
  Sample_WR.csv: c69a96ff5fef7e691315db67c8fce466b58a073020e4a805af648512998ef038
