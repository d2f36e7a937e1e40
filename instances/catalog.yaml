# The benchmark networks, and the named instances on them. The catalog is built into the binary, so a
# change takes a rebuild.

# A network with a `file` is downloaded from the first of its `sources` that has the right checksum, and its
# `points` or `graph` recipe makes its stand-in. A network without a file is that recipe.
networks:
  - name: Q_MCLP_30
    tag: "30"
    about: 30 points
    credit: Marianov and Serra 1998
    file: Q_MCLP_30.txt
    sources:
      - path: giserh/PMCLAP/84bb292438c150cd4559d3a30a8d3e21326b9c63/Instancias/Q_MCLP_30.txt
        sha256: ba8b67b0c9560a83c708a1e3c817850619262deddd2984823e9e2eea9fc43b19
      - path: iamsubhrajit10/Probabilistic-Maximal-Covering-Location-Allocation-Problem-using-ABC-and-local-refinement/d1a2e9a96be6e6631ae4b4b9b7abef085ba53c98/30.txt
        sha256: e5258f94d7003c531bd3a1dd819f4748f6259c2522a17972acad1a92da6a715c
    reading: {planar: true}
    points: {points: 30, radius: 1.5, in_range: 12, demand: [60, 710], mean_demand: 182, seed: 1}
  - name: Q_MCLP_324
    tag: "324"
    about: 324 blocks of São José dos Campos
    credit: Corrêa, Chaves and Lorena 2007
    file: Q_MCLP_324.txt
    sources:
      - path: giserh/PMCLAP/84bb292438c150cd4559d3a30a8d3e21326b9c63/Instancias/Q_MCLP_324.txt
        sha256: 761666db95d91e405b89449f459cb7e8302bd3f815e8cc5d28a442a54346a5df
      - path: iamsubhrajit10/Probabilistic-Maximal-Covering-Location-Allocation-Problem-using-ABC-and-local-refinement/d1a2e9a96be6e6631ae4b4b9b7abef085ba53c98/324.txt
        sha256: 9829087137502d7793dffccd492299c23a0ae29f393532881c231b504fe94904
    points: {points: 324, radius: 250, in_range: 14, demand: [100, 1200], seed: 2}
  - name: Q_MCLP_818
    tag: "818"
    about: 818 blocks of São José dos Campos
    credit: Corrêa, Chaves and Lorena 2007
    file: Q_MCLP_818.txt
    sources:
      - path: giserh/PMCLAP/84bb292438c150cd4559d3a30a8d3e21326b9c63/Instancias/Q_MCLP_818.txt
        sha256: 8d40aec570558f30c9b313640ddce5014a30aa09564c9ffc471d4d38c2904e76
      - path: iamsubhrajit10/Probabilistic-Maximal-Covering-Location-Allocation-Problem-using-ABC-and-local-refinement/d1a2e9a96be6e6631ae4b4b9b7abef085ba53c98/818.txt
        sha256: d043298afd9233cf623beb94eaf67a0952085c632437bc495b8fca50162ccc63
    points: {points: 818, radius: 750, in_range: 78, demand: [100, 1200], seed: 3}
  - name: SJC324
    about: 324 blocks of São José dos Campos
    credit: Lorena and Pereira 2002 (CC BY-NC-SA 4.0)
    file: SJC324.txt
    sources:
      - path: HWangUPV/MCLP/8b80aaf936a06adb7102e1898ba8cd170f67e2f3/MCLP_data/SJC/SJC324.txt
        sha256: 70224c09536f122e06731479fdd8701cb339afcc802658c2f879ef5a74b854b9
    points: {points: 324, radius: 400, in_range: 31, demand: [1, 1000], mean_demand: 38, seed: 4}
  - name: SJC500
    about: 500 blocks of São José dos Campos
    credit: Lorena and Pereira 2002 (CC BY-NC-SA 4.0)
    file: SJC500.txt
    sources:
      - path: HWangUPV/MCLP/8b80aaf936a06adb7102e1898ba8cd170f67e2f3/MCLP_data/SJC/SJC500.txt
        sha256: b8a8cb24e9bf5904e2269e1475fe45c705a66c18a42e88129c6d736735b284e2
    points: {points: 500, radius: 400, in_range: 25, demand: [1, 1000], mean_demand: 39, seed: 5}
  - name: SJC708
    about: 708 blocks of São José dos Campos
    credit: Lorena and Pereira 2002 (CC BY-NC-SA 4.0)
    file: SJC708.txt
    sources:
      - path: HWangUPV/MCLP/8b80aaf936a06adb7102e1898ba8cd170f67e2f3/MCLP_data/SJC/SJC708.txt
        sha256: 08d5e4c982f15f3d31bee6f92e6c00883c33f8d7cf589c32da3710da1e32b0b7
    points: {points: 708, radius: 400, in_range: 27, demand: [1, 1000], mean_demand: 34, seed: 6}
  - name: SJC818
    about: 818 blocks of São José dos Campos
    credit: Lorena and Pereira 2002 (CC BY-NC-SA 4.0)
    file: SJC818.txt
    sources:
      - path: HWangUPV/MCLP/8b80aaf936a06adb7102e1898ba8cd170f67e2f3/MCLP_data/SJC/SJC818.txt
        sha256: 6c45a16b5d336ecd36401dfe32d6e1e37bcf0333dc577cb10fdf9b37cb25c543
    points: {points: 818, radius: 400, in_range: 27, demand: [1, 1000], mean_demand: 36, seed: 7}
  - name: Manhattan2713
    about: 2713 points in Manhattan
    credit: Máximo, Nascimento and Carvalho 2017 (CC BY-NC-SA 4.0)
    file: Manhattan2713.txt
    sources:
      - path: HWangUPV/MCLP/8b80aaf936a06adb7102e1898ba8cd170f67e2f3/MCLP_data/Maximo/Manhattan2713.txt
        sha256: 44f8adb6d104682bab4946a9b8d6d8893c11a27cf394d5f60ead72104d4e073b
    reading: {planar: false, sphere: 6378100}
    points: {points: 2713, radius: 400, in_range: 30, demand: [1, 5000], mean_demand: 585, seed: 8}
  - name: Bronx3839
    about: 3839 points in the Bronx
    credit: Máximo, Nascimento and Carvalho 2017 (CC BY-NC-SA 4.0)
    file: Bronx3839.txt
    sources:
      - path: HWangUPV/MCLP/8b80aaf936a06adb7102e1898ba8cd170f67e2f3/MCLP_data/Maximo/Bronx3839.txt
        sha256: 158d223b9893858da484f15cee908d29598a28a909afee5c37406c28696e6d74
    reading: {planar: false, sphere: 6378100}
    points: {points: 3839, radius: 400, in_range: 26, demand: [1, 9000], mean_demand: 360, seed: 9}
  - name: SanFrancisco5137
    about: 5137 points in San Francisco
    credit: Máximo, Nascimento and Carvalho 2017 (CC BY-NC-SA 4.0)
    file: SanFrancisco5137.txt
    sources:
      - path: HWangUPV/MCLP/8b80aaf936a06adb7102e1898ba8cd170f67e2f3/MCLP_data/Maximo/SanFrancisco5137.txt
        sha256: 5a735b5a799909a9ba372dfdba126963e03a50b7fd641ae38d3b29c443303d15
    reading: {planar: false, sphere: 6378100}
    points: {points: 5137, radius: 600, in_range: 55, demand: [1, 3000], mean_demand: 157, seed: 10}
  - name: Kings7730
    about: 7730 points in Brooklyn
    credit: Máximo, Nascimento and Carvalho 2017 (CC BY-NC-SA 4.0)
    file: Kings7730.txt
    sources:
      - path: HWangUPV/MCLP/8b80aaf936a06adb7102e1898ba8cd170f67e2f3/MCLP_data/Maximo/Kings7730.txt
        sha256: 939e90f960e513d8217c4552e3fb3c8139b177906e9f56034db296e102e2a420
    reading: {planar: false, sphere: 6378100}
    points: {points: 7730, radius: 800, in_range: 104, demand: [1, 5000], mean_demand: 324, seed: 11}
  - name: PCB3038
    about: 3038 holes of a circuit board
    credit: Reinelt, TSPLIB; Wang and Zhou 2024 (CC BY-NC-SA 4.0)
    file: PCB3038.txt
    sources:
      - path: HWangUPV/MCLP/8b80aaf936a06adb7102e1898ba8cd170f67e2f3/MCLP_data/PCB/PCB3038.txt
        sha256: 827ff30df85ed95ba5b979b557fbfa100337b89942c60bb152e42a8013b28581
    reading: {planar: true}
    points: {points: 3038, radius: 400, in_range: 120, demand: [1, 100], seed: 12}
  - name: ZDS2500
    about: 2500 points on a grid
    credit: Zarandi, Davari and Sisakht 2011; Wang and Zhou 2024 (CC BY-NC-SA 4.0)
    file: ZDS2500.txt
    sources:
      - path: HWangUPV/MCLP/8b80aaf936a06adb7102e1898ba8cd170f67e2f3/MCLP_data/ZDS/ZDS2500.txt
        sha256: a5d6fba229d1275d8e2ae86db0359ad02f544e487ad157629877cf90e3b77587
    reading: {planar: true}
    points: {points: 2500, radius: 3.5, in_range: 90, demand: [1, 100], seed: 13}
  - name: BDS10000A
    about: 10000 customers and 100 sites
    credit: Cordeau, Furini and Ljubić 2019 (CC BY-NC-SA 4.0)
    file: BDS10000A.txt
    sources:
      - path: HWangUPV/MCLP/8b80aaf936a06adb7102e1898ba8cd170f67e2f3/MCLP_data/BDS/BDS10000A.txt
        sha256: e5b98669548e4e4ce317019357e937d3a04fe2f8b1ec4f84d9d3db186257c8d4
    reading: {planar: true}
    points: {points: 10100, radius: 5.5, in_range: 900, demand: [1, 100], seed: 14}
    sites: 100
  - name: BDS100000A
    about: 100000 customers and 100 sites
    credit: Cordeau, Furini and Ljubić 2019 (CC BY-NC-SA 4.0)
    file: BDS100000A.txt
    sources:
      - path: HWangUPV/MCLP/8b80aaf936a06adb7102e1898ba8cd170f67e2f3/MCLP_data/BDS/BDS100000A.txt
        sha256: 5a277d536769d29e98f9d7f4d9f5cdd90569915d7e59dc96f04eef7874c3861c
    reading: {planar: true}
    points: {points: 100100, radius: 5.5, in_range: 9000, demand: [1, 100], seed: 15}
    sites: 100
  - name: BDS1000_10000A
    about: 10000 customers and 1000 sites
    credit: Wang and Zhou 2024 (CC BY-NC-SA 4.0)
    file: BDS1000_10000A.txt
    sources:
      - path: HWangUPV/MCLP/8b80aaf936a06adb7102e1898ba8cd170f67e2f3/MCLP_data/BDS1000/BDS10000A.txt
        sha256: a9e6228d7475137fed8c10d29706b70c9d3c26df658ed0fcba05b66937c07847
    reading: {planar: true}
    points: {points: 11000, radius: 5.5, in_range: 990, demand: [1, 100], seed: 16}
    sites: 1000
  - name: BDS1000_100000A
    about: 100000 customers and 1000 sites
    credit: Wang and Zhou 2024 (CC BY-NC-SA 4.0)
    file: BDS1000_100000A.txt
    sources:
      - path: HWangUPV/MCLP/8b80aaf936a06adb7102e1898ba8cd170f67e2f3/MCLP_data/BDS1000/BDS100000A.txt
        sha256: e7bc71bf1c04686d183a5ebca39db070c2858b6ee5eea26ae17a45d09110a8ca
    reading: {planar: true}
    points: {points: 101000, radius: 5.5, in_range: 9100, demand: [1, 100], seed: 17}
    sites: 1000
  - name: pmed1
    about: graph of 100 nodes
    credit: Beasley, OR-Library
    file: pmed1.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed1.txt
        sha256: 31d18cd12703580dad2429ab91ba640f6197e3af0fac366240884e76b33edf3a
    graph: {nodes: 100, degree: 4, seed: 1}
  - name: pmed2
    about: graph of 100 nodes
    credit: Beasley, OR-Library
    file: pmed2.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed2.txt
        sha256: cf3327037f8f60d2207275a20c094d3ccd0d0bda92b918494e205f3857e55c26
    graph: {nodes: 100, degree: 4, seed: 2}
  - name: pmed3
    about: graph of 100 nodes
    credit: Beasley, OR-Library
    file: pmed3.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed3.txt
        sha256: e2aaee0b5a9814baeee2946d4e52ca49f285fad1535e5b9b5b7f48876a5f2930
    graph: {nodes: 100, degree: 4, seed: 3}
  - name: pmed4
    about: graph of 100 nodes
    credit: Beasley, OR-Library
    file: pmed4.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed4.txt
        sha256: 1fc970b17b52c5abd6d7f393ed7e7fa8d5f5f01dd49d3cb1770ee21e41821e18
    graph: {nodes: 100, degree: 4, seed: 4}
  - name: pmed5
    about: graph of 100 nodes
    credit: Beasley, OR-Library
    file: pmed5.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed5.txt
        sha256: e97fb7dca5f9cff2662746f7931f99a1ae1dc59b74d622019eaef61ff644fc2d
    graph: {nodes: 100, degree: 4, seed: 5}
  - name: pmed6
    about: graph of 200 nodes
    credit: Beasley, OR-Library
    file: pmed6.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed6.txt
        sha256: f0a2e1b40b21f43bf34eaf7b400c6d6f89be50214d9c51d30720e92fc14ea308
    graph: {nodes: 200, degree: 8, seed: 6}
  - name: pmed7
    about: graph of 200 nodes
    credit: Beasley, OR-Library
    file: pmed7.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed7.txt
        sha256: 29211d102978f8458564fa9104f93035d39fccd4baa8626ffe16aac98e45cf73
    graph: {nodes: 200, degree: 8, seed: 7}
  - name: pmed8
    about: graph of 200 nodes
    credit: Beasley, OR-Library
    file: pmed8.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed8.txt
        sha256: f1c2d7fffae2854b95d7c9a8248d188fa113ccb6ca10847b8e3eea770bf2470f
    graph: {nodes: 200, degree: 8, seed: 8}
  - name: pmed9
    about: graph of 200 nodes
    credit: Beasley, OR-Library
    file: pmed9.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed9.txt
        sha256: 6525a70e683c5b18844112f1ebafd3d112f58b6a2e034647f29c78791f8aed3c
    graph: {nodes: 200, degree: 8, seed: 9}
  - name: pmed10
    about: graph of 200 nodes
    credit: Beasley, OR-Library
    file: pmed10.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed10.txt
        sha256: d4e04cf8c8130647eb172cafc85eca3d3dcb2dcc391a56e09a0b9f7f12fb8595
    graph: {nodes: 200, degree: 8, seed: 10}
  - name: pmed11
    about: graph of 300 nodes
    credit: Beasley, OR-Library
    file: pmed11.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed11.txt
        sha256: 3e6b3a68bab766f2905594141aad1aaf6e677098a7883f45724e2ace27ca09f3
    graph: {nodes: 300, degree: 12, seed: 11}
  - name: pmed12
    about: graph of 300 nodes
    credit: Beasley, OR-Library
    file: pmed12.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed12.txt
        sha256: a615bb53ebcd5349caae85691ef5fde2df18d0dcfa5e042cd01e9dcdc1434cf1
    graph: {nodes: 300, degree: 12, seed: 12}
  - name: pmed13
    about: graph of 300 nodes
    credit: Beasley, OR-Library
    file: pmed13.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed13.txt
        sha256: aeb09dc827f0df5912b43c58df780322b59ef0517d831050bbc1e58762b28ce4
    graph: {nodes: 300, degree: 12, seed: 13}
  - name: pmed14
    about: graph of 300 nodes
    credit: Beasley, OR-Library
    file: pmed14.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed14.txt
        sha256: 1b8555432c5358bde35fa1bb059993d83a8533807783481ac2ad0ae106fe2c63
    graph: {nodes: 300, degree: 12, seed: 14}
  - name: pmed15
    about: graph of 300 nodes
    credit: Beasley, OR-Library
    file: pmed15.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed15.txt
        sha256: 18d7deeabe27d0ec9246283379ac01654b3419136d59bf0dcdc2b016d4e96724
    graph: {nodes: 300, degree: 12, seed: 15}
  - name: pmed16
    about: graph of 400 nodes
    credit: Beasley, OR-Library
    file: pmed16.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed16.txt
        sha256: 02b00e39f042dd282f5ff290e09b612811d536e5dacaa131d17284126a3e85c4
    graph: {nodes: 400, degree: 16, seed: 16}
  - name: pmed17
    about: graph of 400 nodes
    credit: Beasley, OR-Library
    file: pmed17.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed17.txt
        sha256: 6f7f1255371888e0722e6bbb7ae08bdaa592c15304cf2dfc1b371f5cf04bab6c
    graph: {nodes: 400, degree: 16, seed: 17}
  - name: pmed18
    about: graph of 400 nodes
    credit: Beasley, OR-Library
    file: pmed18.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed18.txt
        sha256: 40a34f9a66782f28451f4f2db418f79164aa621f0d319085a02ebe556c5bab3f
    graph: {nodes: 400, degree: 16, seed: 18}
  - name: pmed19
    about: graph of 400 nodes
    credit: Beasley, OR-Library
    file: pmed19.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed19.txt
        sha256: 4a4007d8e468499312350da2c1c1bfb9b100e9f42d78a93ae5e3427373895d1b
    graph: {nodes: 400, degree: 16, seed: 19}
  - name: pmed20
    about: graph of 400 nodes
    credit: Beasley, OR-Library
    file: pmed20.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed20.txt
        sha256: ddf30dbad6a390469d15bd05717c5e21f159f98851f664dbe9f0ec78504cf035
    graph: {nodes: 400, degree: 16, seed: 20}
  - name: pmed21
    about: graph of 500 nodes
    credit: Beasley, OR-Library
    file: pmed21.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed21.txt
        sha256: 400cb66540a4308bb636ac72456ea4938a50eb5d11c89a4125d9dd957fb78571
    graph: {nodes: 500, degree: 20, seed: 21}
  - name: pmed22
    about: graph of 500 nodes
    credit: Beasley, OR-Library
    file: pmed22.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed22.txt
        sha256: 1d77f99adfd139e00ba23938f2dc02c33f0ec5a5daa38d8fc4655eeb6a70876e
    graph: {nodes: 500, degree: 20, seed: 22}
  - name: pmed23
    about: graph of 500 nodes
    credit: Beasley, OR-Library
    file: pmed23.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed23.txt
        sha256: dd4bd5e125821569dd18beb248ecc282275e50763fd7709019a1ada3dd715000
    graph: {nodes: 500, degree: 20, seed: 23}
  - name: pmed24
    about: graph of 500 nodes
    credit: Beasley, OR-Library
    file: pmed24.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed24.txt
        sha256: ab53fad00b1815e5be97fd07e11750c1aa2bbdad30b6a9739ae46c25bbb44d61
    graph: {nodes: 500, degree: 20, seed: 24}
  - name: pmed25
    about: graph of 500 nodes
    credit: Beasley, OR-Library
    file: pmed25.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed25.txt
        sha256: 1b71ef22f832a2ad9b88b903958586ca0c66a5eadfc25a6ad1d524d9e72d562b
    graph: {nodes: 500, degree: 20, seed: 25}
  - name: pmed26
    about: graph of 600 nodes
    credit: Beasley, OR-Library
    file: pmed26.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed26.txt
        sha256: 951721fc56b22ae2263aa102abeea8488e3918928c9ce741bbb6226d6432a080
    graph: {nodes: 600, degree: 24, seed: 26}
  - name: pmed27
    about: graph of 600 nodes
    credit: Beasley, OR-Library
    file: pmed27.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed27.txt
        sha256: 40752239c6d3dd49040559ff473129f3d2b708de1b996a39142bf2c60d45e0d4
    graph: {nodes: 600, degree: 24, seed: 27}
  - name: pmed28
    about: graph of 600 nodes
    credit: Beasley, OR-Library
    file: pmed28.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed28.txt
        sha256: 138e88b0912ba643cb837e2dc89a85868a3dfb2b7435f6e9e60ffbdc5f02949d
    graph: {nodes: 600, degree: 24, seed: 28}
  - name: pmed29
    about: graph of 600 nodes
    credit: Beasley, OR-Library
    file: pmed29.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed29.txt
        sha256: 301cea1f3668b7a45ed5a965366a54682382ca8d18915a6bc2e3c2e92dc21085
    graph: {nodes: 600, degree: 24, seed: 29}
  - name: pmed30
    about: graph of 600 nodes
    credit: Beasley, OR-Library
    file: pmed30.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed30.txt
        sha256: 8d46543da866b5c266e98f786954d6134a76be42801691496a9d8bbfff52d3c1
    graph: {nodes: 600, degree: 24, seed: 30}
  - name: pmed31
    about: graph of 700 nodes
    credit: Beasley, OR-Library
    file: pmed31.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed31.txt
        sha256: e33ad4c7ea1c25c3fe58c5eccc0c0c65e1f085354737435b2a6218c7bc66debb
    graph: {nodes: 700, degree: 28, seed: 31}
  - name: pmed32
    about: graph of 700 nodes
    credit: Beasley, OR-Library
    file: pmed32.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed32.txt
        sha256: 88101a4c42445f9a7cd209460416fb81643802f89731e07c4fd51f28cd09416f
    graph: {nodes: 700, degree: 28, seed: 32}
  - name: pmed33
    about: graph of 700 nodes
    credit: Beasley, OR-Library
    file: pmed33.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed33.txt
        sha256: 9e42f9d50d137759735a86c68a3b9b7b6fe16f14c6da5e16311ce15fb5793b0e
    graph: {nodes: 700, degree: 28, seed: 33}
  - name: pmed34
    about: graph of 700 nodes
    credit: Beasley, OR-Library
    file: pmed34.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed34.txt
        sha256: 4d5ee91bc786685d223dd9a03a1e8debbddc321f6c951989ef2ac0f6590b1dac
    graph: {nodes: 700, degree: 28, seed: 34}
  - name: pmed35
    about: graph of 800 nodes
    credit: Beasley, OR-Library
    file: pmed35.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed35.txt
        sha256: 74de37ca5ff67b581dfef10cf7e3e5e01adf19d874a4a2e80fd431d98b79b913
    graph: {nodes: 800, degree: 32, seed: 35}
  - name: pmed36
    about: graph of 800 nodes
    credit: Beasley, OR-Library
    file: pmed36.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed36.txt
        sha256: 04b54310893f5b9d5370aaf138d34111897b65f31a072d71e6d4f5f61f00d9c0
    graph: {nodes: 800, degree: 32, seed: 36}
  - name: pmed37
    about: graph of 800 nodes
    credit: Beasley, OR-Library
    file: pmed37.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed37.txt
        sha256: 0cca0db623e99482e52ce0ad91520ac257fe5c3377707afb8f90349d589fbbb2
    graph: {nodes: 800, degree: 32, seed: 37}
  - name: pmed38
    about: graph of 900 nodes
    credit: Beasley, OR-Library
    file: pmed38.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed38.txt
        sha256: 2ce983f05d3f0f055fa884b41a85a2ba9711dfdbcde26472f41b44c568dd9cfe
    graph: {nodes: 900, degree: 36, seed: 38}
  - name: pmed39
    about: graph of 900 nodes
    credit: Beasley, OR-Library
    file: pmed39.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed39.txt
        sha256: 7a979e9aa1a807a386ca9fa2093bfc7ddedfb280e88f06170e5defe7cf1ad06c
    graph: {nodes: 900, degree: 36, seed: 39}
  - name: pmed40
    about: graph of 900 nodes
    credit: Beasley, OR-Library
    file: pmed40.txt
    sources:
      - path: timothy-ch-cheung/k-center/d11f3e407690f8b05a35f6cbb951039b3da88d7b/src/server/dataset/ORLIB/pmed40.txt
        sha256: da79491cbb797eef79b4014fae77bfbd9429204cc09ec1f2b692b3e142096887
    graph: {nodes: 900, degree: 36, seed: 40}
  - name: rl1304
    about: 1,304 holes of a circuit board
    credit: Reinelt 1991, TSPLIB
    file: rl1304.tsp
    sources:
      - path: mastqe/tsplib/775541365dc3f7f3cd6faa8d0e206036d2c45e0e/rl1304.tsp
        sha256: 5ff734892f9500f46491340b0cd58e844a322a373ec6a07e026687a253e568be
    points: {points: 1304, radius: 500, in_range: 30, demand: [1, 1], seed: 18}
  - name: pcb3038
    about: 3,038 holes of a circuit board, without demands
    credit: Reinelt 1991, TSPLIB
    file: pcb3038.tsp
    sources:
      - path: mastqe/tsplib/775541365dc3f7f3cd6faa8d0e206036d2c45e0e/pcb3038.tsp
        sha256: 25081ac540357ec34935a4b366f32e58b0d605565b888f876211769ec972b87a
    points: {points: 3038, radius: 500, in_range: 30, demand: [1, 1], seed: 19}
  - name: usa13509
    about: 13,509 cities of the United States
    credit: Reinelt 1991, TSPLIB
    file: usa13509.tsp
    sources:
      - path: mastqe/tsplib/775541365dc3f7f3cd6faa8d0e206036d2c45e0e/usa13509.tsp
        sha256: f2d7c9f97b9b343b868c72388241e803f099af551e563a10e183778b7e38ada1
    points: {points: 13509, radius: 500, in_range: 30, demand: [1, 1], seed: 20}
  - name: random20
    about: 20 generated points
    points: {points: 20, radius: 500, in_range: 14, demand: [100, 900], seed: 1}

# A family has one instance for each way to take a row from every axis. In its name, `{key}` stands for the value
# of that option, and `{key%}` for the value in percent.
families:
  - name: "30_{facilities}_0_{queue}_{alpha%}"
    network: Q_MCLP_30
    settings: {problem: pmclap, radius: 1.5, service_rate: 72, arrival_factor: 0.015}
    axes:
      - keys: [facilities, queue, alpha]
        rows: [
          [2, 0, 0.85], [2, 1, 0.85], [2, 2, 0.85], [2, 2, 0.95], [3, 0, 0.85], [3, 1, 0.85], [3, 1, 0.95],
          [3, 2, 0.85], [3, 2, 0.95], [4, 1, 0.95], [5, 0, 0.95], [6, 0, 0.95],
        ]
  - name: "30_{facilities}_1_{wait}_{alpha%}"
    network: Q_MCLP_30
    settings: {problem: pmclap, radius: 1.5, service_rate: 72, arrival_factor: 0.006}
    axes:
      - keys: [facilities, wait, alpha]
        rows: [
          [3, 49, 0.90], [4, 42, 0.85], [4, 48, 0.90], [4, 49, 0.90], [5, 40, 0.85], [5, 42, 0.85], [5, 48, 0.90],
          [5, 50, 0.90], [6, 40, 0.85], [6, 41, 0.85], [6, 50, 0.90], [7, 40, 0.85], [7, 41, 0.85], [8, 41, 0.85],
        ]
  - name: "324_{facilities}_0_{queue}_{alpha%}"
    network: Q_MCLP_324
    settings: {problem: pmclap, radius: 250, service_rate: 96, arrival_factor: 0.01}
    axes:
      - keys: [facilities, queue, alpha]
        rows: [
          [10, 0, 0.85], [10, 0, 0.95], [10, 1, 0.85], [10, 1, 0.95], [10, 2, 0.85], [10, 2, 0.95], [20, 0, 0.85],
          [20, 0, 0.95], [20, 1, 0.85], [20, 1, 0.95], [20, 2, 0.85], [20, 2, 0.95],
        ]
  - name: "324_{facilities}_1_{wait}_{alpha%}"
    network: Q_MCLP_324
    settings: {problem: pmclap, radius: 250, service_rate: 96, arrival_factor: 0.01}
    axes:
      - keys: [facilities, wait, alpha]
        rows: [
          [10, 40, 0.85], [10, 41, 0.85], [10, 42, 0.85], [10, 48, 0.90], [10, 49, 0.90], [10, 50, 0.90],
          [20, 40, 0.85], [20, 41, 0.85], [20, 42, 0.85], [20, 48, 0.90], [20, 49, 0.90], [20, 50, 0.90],
        ]
  - name: "818_{facilities}_0_{queue}_{alpha%}"
    network: Q_MCLP_818
    settings: {problem: pmclap, radius: 750, service_rate: 96, arrival_factor: 0.01}
    axes:
      - keys: [facilities, queue, alpha]
        rows: [
          [10, 0, 0.95], [10, 1, 0.95], [10, 2, 0.95], [20, 0, 0.85], [20, 0, 0.95], [20, 1, 0.85], [20, 1, 0.95],
          [20, 2, 0.85], [20, 2, 0.95], [50, 0, 0.85], [50, 1, 0.85], [50, 2, 0.85],
        ]
  - name: "818_{facilities}_1_{wait}_{alpha%}"
    network: Q_MCLP_818
    settings: {problem: pmclap, radius: 750, service_rate: 96, arrival_factor: 0.01}
    axes:
      - keys: [facilities, wait, alpha]
        rows: [
          [10, 48, 0.90], [10, 49, 0.90], [10, 50, 0.90], [20, 40, 0.85], [20, 41, 0.85], [20, 42, 0.85],
          [20, 48, 0.90], [20, 49, 0.90], [20, 50, 0.90], [50, 48, 0.90], [50, 49, 0.90], [50, 50, 0.90],
        ]
  - name: "mclp_SJC324_p{facilities}_r{radius}"
    network: SJC324
    settings: {problem: mclp}
    axes:
      - keys: [facilities, radius]
        rows: [[1, 800], [2, 800], [3, 800], [4, 800], [20, 250], [30, 150]]
  - name: "mclp_SJC818_p{facilities}_r{radius}"
    network: SJC818
    settings: {problem: mclp}
    axes:
      - keys: [facilities, radius]
        rows: [[6, 800], [10, 800], [15, 400], [30, 300], [50, 200], [80, 150]]
  - name: "mclp_Manhattan2713_p{facilities}_r{radius}"
    network: Manhattan2713
    settings: {problem: mclp}
    axes:
      - keys: [facilities, radius]
        rows: [[50, 400], [60, 400], [70, 400], [80, 400], [90, 400], [100, 400]]
  - name: "mclp_BDS10000A_p{facilities}_r{radius}"
    network: BDS10000A
    settings: {problem: mclp}
    axes:
      - keys: [facilities, radius]
        rows: [[10, 5.5], [15, 4.25], [20, 3.5]]
  - name: "mclp_BDS100000A_p{facilities}_r{radius}"
    network: BDS100000A
    settings: {problem: mclp}
    axes:
      - keys: [facilities, radius]
        rows: [[10, 5.5], [15, 4.25], [20, 3.5]]
  - name: "mclp_ZDS2500_p{facilities}_r{radius}"
    network: ZDS2500
    settings: {problem: mclp}
    axes:
      - keys: [facilities, radius]
        rows: [[15, 3.75], [20, 3.5], [25, 3.5]]
  - name: "mclp_BDS1000_10000A_p{facilities}_r{radius}"
    network: BDS1000_10000A
    settings: {problem: mclp}
    axes:
      - keys: [facilities, radius]
        rows: [[10, 5.5], [15, 4.25], [20, 3.5]]
  - name: "mclp_PCB3038_p{facilities}_r{radius}"
    network: PCB3038
    settings: {problem: mclp}
    axes:
      - keys: [facilities, radius]
        rows: [[17, 400], [22, 400], [27, 400]]
  - name: "mclp_BDS1000_100000A_p{facilities}_r{radius}"
    network: BDS1000_100000A
    settings: {problem: mclp}
    axes:
      - keys: [facilities, radius]
        rows: [[10, 5.5], [15, 4.25], [20, 3.5]]
  - name: "mclp_SanFrancisco5137_p{facilities}_r{radius}"
    network: SanFrancisco5137
    settings: {problem: mclp}
    axes:
      - keys: [facilities, radius]
        rows: [[50, 600], [70, 600], [100, 600]]
  - name: "mclp_Kings7730_p{facilities}_r{radius}"
    network: Kings7730
    settings: {problem: mclp}
    axes:
      - keys: [facilities, radius]
        rows: [[50, 800], [70, 800], [100, 800]]
  - name: "pmclap_SJC324_p{facilities}_r{radius}_c{capacity}"
    network: SJC324
    settings: {problem: pmclap}
    axes:
      - keys: [facilities, radius, capacity]
        rows: [[20, 200, 550], [5, 500, 2200]]
  - name: "pmclap_SJC818_p{facilities}_r{radius}_c{capacity}"
    network: SJC818
    settings: {problem: pmclap}
    axes:
      - keys: [facilities, radius, capacity]
        rows: [[10, 600, 2800], [30, 300, 900], [60, 200, 450]]
  - name: "pmclap_Manhattan2713_p{facilities}_r{radius}_c{capacity}"
    network: Manhattan2713
    settings: {problem: pmclap}
    axes:
      - keys: [facilities, radius, capacity]
        rows: [[50, 400, 25000], [100, 400, 15000]]
  - name: "pmclap_Bronx3839_p{facilities}_r{radius}_c{capacity}"
    network: Bronx3839
    settings: {problem: pmclap}
    axes:
      - keys: [facilities, radius, capacity]
        rows: [[50, 600, 26000]]
  - name: "pmclap_SanFrancisco5137_p{facilities}_r{radius}_c{capacity}"
    network: SanFrancisco5137
    settings: {problem: pmclap}
    axes:
      - keys: [facilities, radius, capacity]
        rows: [[70, 600, 12000]]
  - name: "pmclap_Kings7730_p{facilities}_r{radius}_c{capacity}"
    network: Kings7730
    settings: {problem: pmclap}
    axes:
      - keys: [facilities, radius, capacity]
        rows: [[70, 800, 36000], [70, 800, 60000], [70, 800, 10000000]]
  - name: "pmclap_BDS100000A_p{facilities}_r{radius}_c{capacity}"
    network: BDS100000A
    settings: {problem: pmclap}
    axes:
      - keys: [facilities, radius, capacity]
        rows: [[15, 4.25, 290000]]
  - name: "lscp_SJC324_r{radius}_s{cover}"
    network: SJC324
    settings: {problem: lscp}
    axes:
      - keys: [radius, cover]
        rows: [[250, 100%]]
  - name: "lscp_SJC818_r{radius}_s{cover}"
    network: SJC818
    settings: {problem: lscp}
    axes:
      - keys: [radius, cover]
        rows: [[300, 100%], [800, 100%], [300, 95%], [150, 90%]]
  - name: "pcenter_SJC324_p{facilities}"
    network: SJC324
    settings: {problem: pcenter}
    axes:
      - keys: [facilities]
        rows: [[10]]
  - name: "pcenter_SJC818_p{facilities}"
    network: SJC818
    settings: {problem: pcenter}
    axes:
      - keys: [facilities]
        rows: [[20]]
  - name: "pcenter_pmed1_p{facilities}"
    network: pmed1
    settings: {problem: pcenter}
    axes:
      - keys: [facilities]
        rows: [[5]]
  - name: "pcenter_pmed6_p{facilities}"
    network: pmed6
    settings: {problem: pcenter}
    axes:
      - keys: [facilities]
        rows: [[5]]
  - name: "pcenter_pmed11_p{facilities}"
    network: pmed11
    settings: {problem: pcenter}
    axes:
      - keys: [facilities]
        rows: [[5]]
  - {name: pmedian_pmed1_p5, network: pmed1, settings: {problem: pmedian, facilities: 5}, axes: []}
  - {name: pmedian_pmed2_p10, network: pmed2, settings: {problem: pmedian, facilities: 10}, axes: []}
  - {name: pmedian_pmed3_p10, network: pmed3, settings: {problem: pmedian, facilities: 10}, axes: []}
  - {name: pmedian_pmed4_p20, network: pmed4, settings: {problem: pmedian, facilities: 20}, axes: []}
  - {name: pmedian_pmed5_p33, network: pmed5, settings: {problem: pmedian, facilities: 33}, axes: []}
  - {name: pmedian_pmed6_p5, network: pmed6, settings: {problem: pmedian, facilities: 5}, axes: []}
  - {name: pmedian_pmed7_p10, network: pmed7, settings: {problem: pmedian, facilities: 10}, axes: []}
  - {name: pmedian_pmed8_p20, network: pmed8, settings: {problem: pmedian, facilities: 20}, axes: []}
  - {name: pmedian_pmed9_p40, network: pmed9, settings: {problem: pmedian, facilities: 40}, axes: []}
  - {name: pmedian_pmed10_p67, network: pmed10, settings: {problem: pmedian, facilities: 67}, axes: []}
  - {name: pmedian_pmed11_p5, network: pmed11, settings: {problem: pmedian, facilities: 5}, axes: []}
  - {name: pmedian_pmed12_p10, network: pmed12, settings: {problem: pmedian, facilities: 10}, axes: []}
  - {name: pmedian_pmed13_p30, network: pmed13, settings: {problem: pmedian, facilities: 30}, axes: []}
  - {name: pmedian_pmed14_p60, network: pmed14, settings: {problem: pmedian, facilities: 60}, axes: []}
  - {name: pmedian_pmed15_p100, network: pmed15, settings: {problem: pmedian, facilities: 100}, axes: []}
  - {name: pmedian_pmed16_p5, network: pmed16, settings: {problem: pmedian, facilities: 5}, axes: []}
  - {name: pmedian_pmed17_p10, network: pmed17, settings: {problem: pmedian, facilities: 10}, axes: []}
  - {name: pmedian_pmed18_p40, network: pmed18, settings: {problem: pmedian, facilities: 40}, axes: []}
  - {name: pmedian_pmed19_p80, network: pmed19, settings: {problem: pmedian, facilities: 80}, axes: []}
  - {name: pmedian_pmed20_p133, network: pmed20, settings: {problem: pmedian, facilities: 133}, axes: []}
  - {name: pmedian_pmed21_p5, network: pmed21, settings: {problem: pmedian, facilities: 5}, axes: []}
  - {name: pmedian_pmed22_p10, network: pmed22, settings: {problem: pmedian, facilities: 10}, axes: []}
  - {name: pmedian_pmed23_p50, network: pmed23, settings: {problem: pmedian, facilities: 50}, axes: []}
  - {name: pmedian_pmed24_p100, network: pmed24, settings: {problem: pmedian, facilities: 100}, axes: []}
  - {name: pmedian_pmed25_p167, network: pmed25, settings: {problem: pmedian, facilities: 167}, axes: []}
  - {name: pmedian_pmed26_p5, network: pmed26, settings: {problem: pmedian, facilities: 5}, axes: []}
  - {name: pmedian_pmed27_p10, network: pmed27, settings: {problem: pmedian, facilities: 10}, axes: []}
  - {name: pmedian_pmed28_p60, network: pmed28, settings: {problem: pmedian, facilities: 60}, axes: []}
  - {name: pmedian_pmed29_p120, network: pmed29, settings: {problem: pmedian, facilities: 120}, axes: []}
  - {name: pmedian_pmed30_p200, network: pmed30, settings: {problem: pmedian, facilities: 200}, axes: []}
  - {name: pmedian_pmed31_p5, network: pmed31, settings: {problem: pmedian, facilities: 5}, axes: []}
  - {name: pmedian_pmed32_p10, network: pmed32, settings: {problem: pmedian, facilities: 10}, axes: []}
  - {name: pmedian_pmed33_p70, network: pmed33, settings: {problem: pmedian, facilities: 70}, axes: []}
  - {name: pmedian_pmed34_p140, network: pmed34, settings: {problem: pmedian, facilities: 140}, axes: []}
  - {name: pmedian_pmed35_p5, network: pmed35, settings: {problem: pmedian, facilities: 5}, axes: []}
  - {name: pmedian_pmed36_p10, network: pmed36, settings: {problem: pmedian, facilities: 10}, axes: []}
  - {name: pmedian_pmed37_p80, network: pmed37, settings: {problem: pmedian, facilities: 80}, axes: []}
  - {name: pmedian_pmed38_p5, network: pmed38, settings: {problem: pmedian, facilities: 5}, axes: []}
  - {name: pmedian_pmed39_p10, network: pmed39, settings: {problem: pmedian, facilities: 10}, axes: []}
  - {name: pmedian_pmed40_p90, network: pmed40, settings: {problem: pmedian, facilities: 90}, axes: []}
  - name: "pmedian_rl1304_p{facilities}"
    network: rl1304
    settings: {problem: pmedian, round_down: true}
    axes:
      - keys: [facilities]
        rows: [[10], [20], [50], [100], [200], [500]]
  - name: "pmedian_pcb3038_p{facilities}"
    network: pcb3038
    settings: {problem: pmedian, round_down: true}
    axes:
      - keys: [facilities]
        rows: [[10], [20], [50], [100], [200], [500]]
  - name: "pmedian_usa13509_p{facilities}"
    network: usa13509
    settings: {problem: pmedian, round_down: true}
    axes:
      - keys: [facilities]
        rows: [[10], [50], [100], [200], [500], [1000]]
  - name: "aclp_SJC324_r{radius}"
    network: SJC324
    settings: {problem: aclp}
    axes:
      - keys: [radius]
        rows: [[100], [200], [400], [800]]
  - name: "aclp_SJC818_r{radius}"
    network: SJC818
    settings: {problem: aclp}
    axes:
      - keys: [radius]
        rows: [[100], [250], [500], [1000]]
  - name: "aclp_random20_r{radius}"
    network: random20
    settings: {problem: aclp}
    axes:
      - keys: [radius]
        rows: [
          [50], [100], [150], [200], [250], [300], [350], [400], [450], [500], [550], [600], [650], [700], [750],
          [800], [850], [900], [950], [1000],
        ]
  - name: "cmclp_pmed1_p{facilities}_t{threshold}_u{reach}"
    network: pmed1
    settings: {problem: cmclp}
    axes:
      - keys: [facilities, threshold, reach]
        rows: [[4, 0.6, 25%], [5, 0.8, 35%], [6, 1.0, 40%]]
  # The recipe of Jayalakshmi and Singh (2015): 3,645 instances on 135 generated graphs.
  - name: "cmclp_n{size}_d{degree}_g{graph}_p{facilities}_t{threshold}_u{reach}"
    settings: {problem: cmclp}
    axes:
      - keys: [size, facilities]
        rows: [
          [40, 3], [40, 4], [40, 5], [60, 3], [60, 4], [60, 5], [80, 3], [80, 4], [80, 5], [100, 4], [100, 5],
          [100, 6], [120, 4], [120, 5], [120, 6], [140, 4], [140, 5], [140, 6], [160, 5], [160, 6], [160, 7],
          [180, 5], [180, 6], [180, 7], [200, 5], [200, 6], [200, 7],
        ]
      - keys: [degree]
        rows: [[5], [6], [7]]
      - keys: [graph]
        rows: [[1], [2], [3], [4], [5]]
      - keys: [threshold, reach]
        rows: [
          [0.6, 15%], [0.6, 25%], [0.6, 35%], [0.8, 15%], [0.8, 25%], [0.8, 35%], [1.0, 20%], [1.0, 30%],
          [1.0, 40%],
        ]

# Where a published value is disputed, the best value for which a solution has been verified.
best_known:
  "324_20_0_1_85": 101995
  "324_20_0_2_85": 119466
  # Where nothing is published, the best value of longer runs of swap, refill and trial programs.
  mclp_PCB3038_p17_r400: 126041
  mclp_PCB3038_p22_r400: 145288
  mclp_PCB3038_p27_r400: 153149
  mclp_ZDS2500_p25_r3.5: 116538
  mclp_BDS1000_10000A_p15_r4.25: 443884
  mclp_BDS1000_10000A_p20_r3.5: 421009
  mclp_BDS1000_100000A_p10_r5.5: 4631310
  mclp_BDS1000_100000A_p15_r4.25: 4426105
  mclp_BDS1000_100000A_p20_r3.5: 4150734
  mclp_SanFrancisco5137_p50_r600: 617592
  mclp_SanFrancisco5137_p70_r600: 733727
  mclp_SanFrancisco5137_p100_r600: 800630
  mclp_Kings7730_p50_r800: 2022077
  mclp_Kings7730_p70_r800: 2380481
  mclp_Kings7730_p100_r800: 2504455
  pmclap_SJC818_p10_r600_c2800: 24912
  pmclap_SJC818_p30_r300_c900: 23397
  pmclap_SJC818_p60_r200_c450: 21825
  pmclap_Manhattan2713_p50_r400_c25000: 1133560
  pmclap_Manhattan2713_p100_r400_c15000: 1488008
  pmclap_Bronx3839_p50_r600_c26000: 1161894
  pmclap_SanFrancisco5137_p70_r600_c12000: 714560
  pmclap_Kings7730_p70_r800_c36000: 2332413
  pmclap_Kings7730_p70_r800_c60000: 2379948
  pmclap_Kings7730_p70_r800_c10000000: 2380481
  pmclap_BDS100000A_p15_r4.25_c290000: 4208360
  # Optima that HiGHS has proven too. It gives a radius to six decimals.
  lscp_SJC324_r250_s100: 29
  lscp_SJC818_r300_s100: 62
  lscp_SJC818_r800_s100: 13
  lscp_SJC818_r300_s95: 40
  lscp_SJC818_r150_s90: 110
  pcenter_SJC324_p10: 453.541618818
  pcenter_SJC818_p20: 588.61957154
  pcenter_pmed1_p5: 127
  pcenter_pmed6_p5: 84
  pcenter_pmed11_p5: 59
