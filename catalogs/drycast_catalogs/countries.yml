# Countries for `drycast init`, by ISO 3166-1 code. No view on any border is implied.
# bbox: west, south, east, north; west is the greater where it crosses 180°. Derived from the
#   bounds of Natural Earth's 1:50 million map subunits (public domain), with at least 0.2° added.
# also: other names, from Natural Earth and ISO 3166-1 (in English, French, Spanish and Portuguese)
# african: it lies within CHIRPS's African files; soil: the soil map that covers it
# left_out: distant parts outside the box
countries:
  ABW: {name: "Aruba", bbox: [-70.3, 12.2, -69.6, 12.9], also: ["AW"]}
  AFG: {name: "Afghanistan", bbox: [60.2, 29.1, 75.1, 38.7], also: ["Islamic State of Afghanistan", "Islamic Republic of Afghanistan", "Afganistán", "Afeganistão", "AF"]}
  AGO: {name: "Angola", bbox: [11.5, -18.3, 24.3, -4.2], african: true, soil: "gyga-whc", also: ["People's Republic of Angola", "Republic of Angola", "AO"]}
  AIA: {name: "Anguilla", bbox: [-63.4, 17.9, -62.7, 18.5], also: ["Anguila", "AI"]}
  ALB: {name: "Albania", bbox: [19.0, 39.4, 21.3, 42.9], also: ["Republic of Albania", "Albanie", "AL"]}
  AND: {name: "Andorra", bbox: [1.2, 42.2, 2.0, 42.9], also: ["Principality of Andorra", "Andorre", "AD"]}
  ARE: {name: "United Arab Emirates", bbox: [51.3, 22.4, 56.6, 26.3], also: ["Émirats arabes unis", "Emiratos Árabes Unidos", "Emirados Árabes Unidos", "AE", "UAE"]}
  ARG: {name: "Argentina", bbox: [-73.8, -55.3, -53.4, -21.6], also: ["Argentine Republic", "Argentine", "AR"]}
  ARM: {name: "Armenia", bbox: [43.2, 38.6, 46.8, 41.5], also: ["Republic of Armenia", "Arménie", "AM"]}
  ASM: {name: "American Samoa", bbox: [-171.1, -14.6, -170.3, -14.0], also: ["Samoa américaines", "Samoa Estadounidense", "Samoa Americana", "AS"]}
  ATA: {name: "Antarctica", bbox: [-180, -90, 180, -60.3], also: ["Antarctique", "Antártida", "AQ"]}
  ATF: {name: "French Southern and Antarctic Lands", bbox: [51.4, -50.0, 70.8, -46.1], also: ["Territory of the French Southern and Antarctic Lands", "French Southern Territories", "Terres australes françaises", "Territorios Franceses del Sur", "Territórios Franceses do Sul", "TF"]}
  ATG: {name: "Antigua and Barbuda", bbox: [-62.1, 16.7, -61.4, 18.0], also: ["Antigua-et-Barbuda", "Antigua y Barbuda", "Antígua e Barbuda", "AG"]}
  AUS: {name: "Australia", bbox: [112.7, -43.9, 153.9, -9.8], left_out: "Macquarie Island", also: ["Commonwealth of Australia", "Australie", "AU"]}
  AUT: {name: "Austria", bbox: [9.3, 46.1, 17.4, 49.3], also: ["Republic of Austria", "Autriche", "AT"]}
  AZE: {name: "Azerbaijan", bbox: [44.5, 38.1, 50.6, 42.1], also: ["Republic of Azerbaijan", "Azerbaïdjan", "Azerbaiyán", "Azerbaijão", "AZ"]}
  BDI: {name: "Burundi", bbox: [28.8, -4.7, 31.1, -2.1], african: true, soil: "gyga-whc", also: ["Republic of Burundi", "BI"]}
  BEL: {name: "Belgium", bbox: [2.3, 49.3, 6.6, 51.7], also: ["Vlaams Gewest", "Kingdom of Belgium", "Belgique", "Bélgica", "BE"]}
  BEN: {name: "Benin", bbox: [0.5, 6.0, 4.1, 12.6], african: true, soil: "gyga-whc", also: ["Republic of Benin", "Benim", "BJ"]}
  BFA: {name: "Burkina Faso", bbox: [-5.8, 9.2, 2.6, 15.3], african: true, soil: "gyga-whc", also: ["Burquina Faso", "BF", "Burkina"]}
  BGD: {name: "Bangladesh", bbox: [87.8, 20.5, 92.9, 26.8], also: ["People's Republic of Bangladesh", "Bangladés", "Bangladeche", "BD"]}
  BGR: {name: "Bulgaria", bbox: [22.1, 41.0, 28.8, 44.5], also: ["Republic of Bulgaria", "Bulgarie", "BG"]}
  BHR: {name: "Bahrain", bbox: [50.2, 25.6, 50.9, 26.5], also: ["Kingdom of Bahrain", "Bahreïn", "Baréin", "Barém", "BH"]}
  BHS: {name: "Bahamas", bbox: [-79.2, 20.7, -72.5, 27.2], also: ["Commonwealth of the Bahamas", "BS"]}
  BIH: {name: "Bosnia and Herzegovina", bbox: [15.5, 42.3, 19.8, 45.5], also: ["Republic of Bosnia and Herzegovina", "Bosnie-Herzégovine", "Bosnia y Herzegovina", "Bósnia e Herzegovina", "BA"]}
  BLM: {name: "Saint Barthelemy", bbox: [-63.1, 17.6, -62.5, 18.2], also: ["San Bartolomé", "BL"]}
  BLR: {name: "Belarus", bbox: [22.9, 51.0, 33.0, 56.4], also: ["Republic of Belarus", "Bielorrusia", "Bielorússia", "BY"]}
  BLZ: {name: "Belize", bbox: [-89.5, 15.6, -87.5, 18.7], also: ["Belice", "BZ"]}
  BMU: {name: "Bermuda", bbox: [-65.1, 32.0, -64.4, 32.6], also: ["The Bermudas or Somers Isles", "Bermudes", "Islas Bermudas", "Bermudas", "BM"]}
  BOL: {name: "Bolivia", bbox: [-69.9, -23.1, -57.2, -9.5], also: ["Plurinational State of Bolivia", "Bolivia, Plurinational State of", "Bolivie", "BO"]}
  BRA: {name: "Brazil", bbox: [-74.3, -34.0, -34.6, 5.5], also: ["Federative Republic of Brazil", "Brésil", "Brasil", "BR"]}
  BRB: {name: "Barbados", bbox: [-59.9, 12.8, -59.2, 13.6], also: ["Barbade", "BB"]}
  BRN: {name: "Brunei", bbox: [113.8, 3.8, 115.6, 5.3], also: ["Negara Brunei Darussalam", "Brunei Darussalam", "BN"]}
  BTN: {name: "Bhutan", bbox: [88.5, 26.5, 92.3, 28.6], also: ["Kingdom of Bhutan", "Bhoutan", "Bután", "Butão", "BT"]}
  BWA: {name: "Botswana", bbox: [19.7, -27.1, 29.6, -17.5], african: true, soil: "gyga-whc", also: ["Republic of Botswana", "Botsuana", "BW"]}
  CAF: {name: "Central African Republic", bbox: [14.2, 2.0, 27.7, 11.2], african: true, soil: "gyga-whc", also: ["République centrafricaine", "República Centroafricana", "CF", "CAR"]}
  CAN: {name: "Canada", bbox: [-141.3, 41.4, -52.4, 83.4], also: ["CA"]}
  CHE: {name: "Switzerland", bbox: [5.7, 45.6, 10.7, 48.0], also: ["Swiss Confederation", "Suisse", "Suiza", "Suíça", "CH"]}
  CHL: {name: "Chile", bbox: [-76.0, -56.1, -66.2, -17.3], left_out: "Easter Island, Isla Sala y Gomez", also: ["Republic of Chile", "Chili", "CL"]}
  CHN: {name: "China", bbox: [73.4, 18.0, 135.0, 53.8], also: ["People's Republic of China", "Chine", "CN"]}
  CIV: {name: "Côte d'Ivoire", bbox: [-8.9, 4.1, -2.3, 11.0], african: true, soil: "gyga-whc", also: ["Ivory Coast", "Republic of Ivory Coast", "Republic of Côte d'Ivoire", "Costa de Marfíl", "Costa do Marfim", "CI"]}
  CMR: {name: "Cameroon", bbox: [8.3, 1.4, 16.4, 13.3], african: true, soil: "gyga-whc", also: ["Republic of Cameroon", "Cameroun", "Camerún", "Camarões", "CM"]}
  COD: {name: "Democratic Republic of the Congo", bbox: [12.0, -13.7, 31.5, 5.6], african: true, soil: "gyga-whc", also: ["Congo, The Democratic Republic of the", "République démocratique du Congo", "Congo, República Democrática del", "Congo, República Democrática do", "CD", "DRC", "DR Congo", "RDC", "Congo", "Congo-Kinshasa", "Zaire"]}
  COG: {name: "Republic of the Congo", bbox: [10.9, -5.3, 18.9, 3.9], african: true, soil: "gyga-whc", also: ["Congo", "République du Congo", "CG", "Congo-Brazzaville"]}
  COK: {name: "Cook Islands", bbox: [-160.1, -21.5, -159.5, -20.9], also: ["Îles Cook", "Islas Cook", "Ilhas Cook", "CK"]}
  COL: {name: "Colombia", bbox: [-79.3, -4.5, -66.6, 12.7], also: ["Republic of Colombia", "Colombie", "CO"]}
  COM: {name: "Comoros", bbox: [43.0, -12.6, 44.8, -11.1], african: true, also: ["Union of the Comoros", "Comores", "Comores, Islas", "KM"]}
  CPV: {name: "Cabo Verde", bbox: [-25.6, 14.6, -22.4, 17.4], also: ["Cape Verde", "Republic of Cape Verde", "Republic of Cabo Verde", "Cap-Vert", "CV"]}
  CRI: {name: "Costa Rica", bbox: [-86.2, 7.8, -82.3, 11.4], also: ["Republic of Costa Rica", "CR"]}
  CUB: {name: "Cuba", bbox: [-85.1, 19.6, -73.9, 23.4], also: ["Republic of Cuba", "CU"]}
  CUW: {name: "Curaçao", bbox: [-69.4, 11.8, -68.5, 12.6], also: ["Curazao", "CW"]}
  CYM: {name: "Cayman Islands", bbox: [-81.7, 19.0, -79.5, 20.0], also: ["Îles Caïmans", "Islas Caimán", "Ilhas Caimão", "KY"]}
  CYP: {name: "Cyprus", bbox: [32.1, 34.3, 34.8, 35.9], also: ["Republic of Cyprus", "Chypre", "Chipre", "CY"]}
  CZE: {name: "Czechia", bbox: [11.8, 48.3, 19.1, 51.3], also: ["Czech Republic", "Tchéquie", "Chequia", "CZ"]}
  DEU: {name: "Germany", bbox: [5.6, 47.0, 15.3, 55.3], also: ["Federal Republic of Germany", "Allemagne", "Alemania", "Alemanha", "DE"]}
  DJI: {name: "Djibouti", bbox: [41.5, 10.7, 43.7, 13.0], african: true, soil: "gyga-whc", also: ["Republic of Djibouti", "Yibuti", "DJ"]}
  DMA: {name: "Dominica", bbox: [-61.7, 15.0, -61.0, 15.9], also: ["Commonwealth of Dominica", "Dominique", "DM"]}
  DNK: {name: "Denmark", bbox: [7.9, 54.4, 15.4, 58.0], also: ["Kingdom of Denmark", "Danemark", "Dinamarca", "DK"]}
  DOM: {name: "Dominican Republic", bbox: [-72.3, 17.4, -68.1, 20.2], also: ["République dominicaine", "República Dominicana", "DO"]}
  DZA: {name: "Algeria", bbox: [-8.9, 18.7, 12.2, 37.3], african: true, also: ["People's Democratic Republic of Algeria", "Algérie", "Argélia", "DZ"]}
  ECU: {name: "Ecuador", bbox: [-81.2, -5.2, -75.0, 1.7], left_out: "Galapagos Islands", also: ["Republic of Ecuador", "Équateur", "Equador", "EC"]}
  EGY: {name: "Egypt", bbox: [24.5, 21.7, 37.1, 31.9], african: true, also: ["Arab Republic of Egypt", "Égypte", "Egipto", "Egito", "EG"]}
  ERI: {name: "Eritrea", bbox: [36.2, 12.1, 43.4, 18.3], african: true, soil: "gyga-whc", also: ["State of Eritrea", "Érythrée", "Eritreia", "ER"]}
  ESH: {name: "Western Sahara", bbox: [-17.3, 20.6, -8.4, 27.9], african: true, also: ["Sahrawi Arab Democratic Republic", "Sahara occidental", "Saara Ocidental", "EH"]}
  ESP: {name: "Spain", bbox: [-9.5, 35.8, 4.6, 44.0], left_out: "Canary Islands", also: ["Kingdom of Spain", "Espagne", "España", "Espanha", "ES"]}
  EST: {name: "Estonia", bbox: [21.6, 57.3, 28.4, 59.9], also: ["Republic of Estonia", "Estonie", "EE"]}
  ETH: {name: "Ethiopia", bbox: [32.7, 3.2, 48.2, 15.1], african: true, soil: "gyga-whc", also: ["Federal Democratic Republic of Ethiopia", "Éthiopie", "Etiopía", "ET"]}
  FIN: {name: "Finland", bbox: [19.3, 59.6, 31.8, 70.3], also: ["Republic of Finland", "Finlande", "Finlandia", "FI"]}
  FJI: {name: "Fiji", bbox: [174.3, -22.0, -178.0, -12.2], also: ["Republic of Fiji", "Fidji", "Fiyi", "FJ"]}
  FLK: {name: "Falkland Islands", bbox: [-61.4, -52.6, -57.5, -51.0], also: ["Falkland Islands (Malvinas)", "Malouines, Îles (Falkland)", "Islas Falkland (Malvinas)", "Ilhas Falkland (Malvinas)", "FK"]}
  FRA: {name: "France", bbox: [-5.0, 41.1, 9.8, 51.3], left_out: "Guadeloupe, French Guiana, Martinique, Mayotte, Reunion", also: ["Metropolitan France", "French Republic", "Francia", "França", "FR"]}
  FRO: {name: "Faroe Islands", bbox: [-7.7, 61.2, -6.2, 62.6], also: ["Føroyar Is. (Faeroe Is.)", "Îles Féroé", "Islas Feroe", "Ilhas Faroé", "FO"]}
  FSM: {name: "Federated States of Micronesia", bbox: [137.8, 5.0, 163.2, 9.8], also: ["Micronesia, Federated States of", "Micronésie, États fédérés de", "Micronesia, Estados Federados de", "Micronésia, Estados Federados da", "FM"]}
  GAB: {name: "Gabon", bbox: [8.5, -4.2, 14.7, 2.6], african: true, soil: "gyga-whc", also: ["Gabonese Republic", "Gabão", "GA"]}
  GBR: {name: "United Kingdom", bbox: [-8.4, 49.8, 2.0, 61.1], also: ["United Kingdom of Great Britain and Northern Ireland", "Royaume-Uni", "Reino Unido", "GB", "UK", "Great Britain", "Britain"]}
  GEO: {name: "Georgia", bbox: [39.7, 40.8, 46.9, 43.8], also: ["Géorgie", "GE"]}
  GGY: {name: "Guernsey", bbox: [-2.9, 49.2, -2.3, 49.8], also: ["Bailiwick of Guernsey", "Guernesey", "GG"]}
  GHA: {name: "Ghana", bbox: [-3.5, 4.5, 1.4, 11.4], african: true, soil: "gyga-whc", also: ["Republic of Ghana", "Gana", "GH"]}
  GIN: {name: "Guinea", bbox: [-15.3, 7.0, -7.4, 12.9], african: true, soil: "gyga-whc", also: ["Republic of Guinea", "Guinée", "Guiné", "GN"]}
  GLP: {name: "Guadeloupe", bbox: [-62.0, 15.6, -60.9, 16.8], also: ["Guadalupe", "GP"]}
  GMB: {name: "Gambia", bbox: [-17.1, 12.8, -13.6, 14.1], african: true, soil: "gyga-whc", also: ["Republic of the Gambia", "Gambie", "GM"]}
  GNB: {name: "Guinea-Bissau", bbox: [-17.0, 10.7, -13.4, 12.9], african: true, soil: "gyga-whc", also: ["Republic of Guinea-Bissau", "Guinée-Bissau", "Guinea-Bisáu", "Guiné-Bissáu", "GW"]}
  GNQ: {name: "Equatorial Guinea", bbox: [8.2, 0.7, 11.6, 4.0], african: true, soil: "gyga-whc", also: ["Republic of Equatorial Guinea", "Guinée Équatoriale", "Guinea Ecuatorial", "Guiné Equatorial", "GQ"]}
  GRC: {name: "Greece", bbox: [19.4, 34.7, 28.5, 42.0], also: ["Hellenic Republic", "Grèce", "Grecia", "GR"]}
  GRD: {name: "Grenada", bbox: [-62.0, 11.8, -61.4, 12.5], also: ["Grenade", "Granada", "GD"]}
  GRL: {name: "Greenland", bbox: [-73.1, 59.6, -11.2, 83.8], also: ["Groënland", "Groenlandia", "Gronelândia", "GL"]}
  GTM: {name: "Guatemala", bbox: [-92.5, 13.5, -88.0, 18.1], also: ["Republic of Guatemala", "GT"]}
  GUF: {name: "French Guiana", bbox: [-54.9, 1.9, -51.4, 6.0], also: ["Guyane française", "Guayana Francesa", "Guiana Francesa", "GF"]}
  GUM: {name: "Guam", bbox: [144.4, 13.0, 145.2, 13.9], also: ["Territory of Guam", "GU"]}
  GUY: {name: "Guyana", bbox: [-61.6, 1.0, -56.2, 8.8], also: ["Co-operative Republic of Guyana", "Republic of Guyana", "Guiana", "GY"]}
  HKG: {name: "Hong Kong S.A.R.", bbox: [113.6, 21.9, 114.6, 22.8], also: ["Hong Kong Special Administrative Region, PRC", "Hong Kong", "Hong Kong Special Administrative Region of China", "HK"]}
  HMD: {name: "Heard Island and McDonald Islands", bbox: [73.0, -53.4, 74.1, -52.7], also: ["Territory of Heard Island and McDonald Islands", "Îles Heard-et-MacDonald", "Isla Heard e Islas McDonald", "Ilha Heard e Ilhas McDonald", "HM"]}
  HND: {name: "Honduras", bbox: [-89.6, 12.7, -82.9, 16.8], also: ["Republic of Honduras", "HN"]}
  HRV: {name: "Croatia", bbox: [13.3, 42.2, 19.7, 46.8], also: ["Republic of Croatia", "Croatie", "Croacia", "HR"]}
  HTI: {name: "Haiti", bbox: [-74.7, 17.8, -71.4, 20.3], also: ["Republic of Haiti", "HT"]}
  HUN: {name: "Hungary", bbox: [15.8, 45.5, 23.1, 48.8], also: ["Republic of Hungary", "Hongrie", "Hungría", "HU"]}
  IDN: {name: "Indonesia", bbox: [95.0, -11.2, 141.2, 6.2], also: ["Republic of Indonesia", "Indonésie", "ID"]}
  IMN: {name: "Isle of Man", bbox: [-5.0, 53.8, -4.1, 54.7], also: ["Île de Man", "Isla de Man", "Ilha de Man", "IM"]}
  IND: {name: "India", bbox: [67.9, 6.5, 97.6, 35.7], also: ["Republic of India", "Inde", "IN"]}
  IOT: {name: "British Indian Ocean Territory", bbox: [72.1, -7.7, 72.7, -7.0], also: ["Diego Garcia Naval Support Facility", "Territoire britannique de l'océan Indien", "Territorio Británico del Océano Índico", "Território Britânico do Oceano Índico", "IO"]}
  IRL: {name: "Ireland", bbox: [-10.6, 51.2, -5.8, 55.6], also: ["Irlande", "Irlanda", "IE"]}
  IRN: {name: "Iran", bbox: [43.8, 24.9, 63.6, 40.0], also: ["Islamic Republic of Iran", "Iran, Islamic Republic of", "Irão", "IR"]}
  IRQ: {name: "Iraq", bbox: [38.5, 28.8, 48.8, 37.6], also: ["Republic of Iraq", "Irak", "Iraque", "IQ"]}
  ISL: {name: "Iceland", bbox: [-24.7, 63.2, -13.3, 66.8], also: ["Republic of Iceland", "Islande", "Islandia", "IS"]}
  ISR: {name: "Israel", bbox: [34.0, 29.2, 36.2, 33.7], also: ["State of Israel", "IL"]}
  ITA: {name: "Italy", bbox: [6.4, 36.4, 18.7, 47.3], also: ["Italian Republic", "Italie", "Italia", "IT"]}
  JAM: {name: "Jamaica", bbox: [-78.6, 17.5, -76.0, 18.8], also: ["Jamaïque", "JM"]}
  JEY: {name: "Jersey", bbox: [-2.5, 48.9, -1.8, 49.5], also: ["Bailiwick of Jersey", "JE"]}
  JOR: {name: "Jordan", bbox: [34.7, 28.9, 39.5, 33.6], also: ["Hashemite Kingdom of Jordan", "Jordanie", "Jordania", "JO"]}
  JPN: {name: "Japan", bbox: [123.4, 24.0, 146.1, 45.8], left_out: "Bonin Islands", also: ["Japon", "Japão", "JP"]}
  KAZ: {name: "Kazakhstan", bbox: [46.4, 40.4, 87.6, 55.6], also: ["Republic of Kazakhstan", "Kazajistán", "Cazaquistão", "KZ"]}
  KEN: {name: "Kenya", bbox: [33.6, -4.9, 42.1, 5.7], african: true, soil: "gyga-whc", also: ["Republic of Kenya", "Kenia", "Quénia", "KE"]}
  KGZ: {name: "Kyrgyzstan", bbox: [69.0, 39.0, 80.5, 43.5], also: ["Kyrgyz Republic", "Kirghizistan", "Kirguistán", "Quirguistão", "KG"]}
  KHM: {name: "Cambodia", bbox: [102.1, 10.2, 107.9, 15.0], also: ["Kingdom of Cambodia", "Cambodge", "Camboya", "Camboja", "KH"]}
  KIR: {name: "Kiribati", bbox: [169.3, -11.7, -151.5, 4.2], also: ["Republic of Kiribati", "KI"]}
  KNA: {name: "Saint Kitts and Nevis", bbox: [-63.1, 16.9, -62.3, 17.7], also: ["Federation of Saint Kitts and Nevis", "Saint-Christophe-et-Niévès", "San Cristóbal y Nieves", "São Cristóvão e Nevis", "KN"]}
  KOR: {name: "South Korea", bbox: [125.8, 33.0, 131.2, 38.9], also: ["Republic of Korea", "Korea, Republic of", "Corée du Sud", "Corea del Sur", "Coreia do Sul", "KR", "Korea"]}
  KWT: {name: "Kuwait", bbox: [46.3, 28.3, 48.7, 30.3], also: ["State of Kuwait", "Koweït", "KW"]}
  LAO: {name: "Laos", bbox: [99.9, 13.7, 107.9, 22.7], also: ["Lao People's Democratic Republic", "LA", "Lao PDR"]}
  LBN: {name: "Lebanon", bbox: [34.9, 32.8, 36.8, 34.9], also: ["Lebanese Republic", "Liban", "Líbano", "LB"]}
  LBR: {name: "Liberia", bbox: [-11.8, 4.1, -7.1, 8.8], african: true, soil: "gyga-whc", also: ["Republic of Liberia", "LR"]}
  LBY: {name: "Libya", bbox: [9.1, 19.2, 25.4, 33.4], african: true, also: ["Libye", "Libia", "LY"]}
  LCA: {name: "Saint Lucia", bbox: [-61.3, 13.5, -60.6, 14.3], also: ["Sainte-Lucie", "Santa Lucía", "LC"]}
  LIE: {name: "Liechtenstein", bbox: [9.2, 46.8, 9.9, 47.5], also: ["Principality of Liechtenstein", "LI"]}
  LKA: {name: "Sri Lanka", bbox: [79.5, 5.7, 82.1, 10.1], also: ["Democratic Socialist Republic of Sri Lanka", "LK"]}
  LSO: {name: "Lesotho", bbox: [26.8, -30.9, 29.6, -28.3], african: true, soil: "gyga-whc", also: ["Kingdom of Lesotho", "Lesoto", "LS"]}
  LTU: {name: "Lithuania", bbox: [20.6, 53.6, 27.0, 56.7], also: ["Republic of Lithuania", "Lituanie", "Lituania", "LT"]}
  LUX: {name: "Luxembourg", bbox: [5.5, 49.2, 6.7, 50.4], also: ["Grand Duchy of Luxembourg", "Luxemburgo", "LU"]}
  LVA: {name: "Latvia", bbox: [20.8, 55.4, 28.5, 58.3], also: ["Republic of Latvia", "Lettonie", "Letonia", "LV"]}
  MAC: {name: "Macao S.A.R", bbox: [113.2, 21.9, 113.8, 22.5], also: ["Macao Special Administrative Region, PRC", "Macao", "Macao Special Administrative Region of China", "Macau", "MO"]}
  MAF: {name: "Saint Martin", bbox: [-63.4, 17.8, -62.8, 18.4], also: ["Saint-Martin (French part)", "Saint-Martin (partie française)", "San Martín (zona francesa)", "São Martin (Território Francês)", "MF"]}
  MAR: {name: "Morocco", bbox: [-17.3, 21.2, -0.8, 36.2], african: true, also: ["Kingdom of Morocco", "Maroc", "Marruecos", "Marrocos", "MA"]}
  MCO: {name: "Monaco", bbox: [7.1, 43.5, 7.7, 44.0], also: ["Principality of Monaco", "MC"]}
  MDA: {name: "Moldova", bbox: [26.4, 45.2, 30.4, 48.7], also: ["Republic of Moldova", "Moldova, Republic of", "Moldavie", "Moldavia", "MD"]}
  MDG: {name: "Madagascar", bbox: [43.0, -25.8, 50.7, -11.8], african: true, soil: "gyga-whc", also: ["Republic of Madagascar", "MG"]}
  MDV: {name: "Maldives", bbox: [73.1, 3.0, 73.8, 4.5], also: ["Republic of Maldives", "Islas Maldivas", "Maldivas", "MV"]}
  MEX: {name: "Mexico", bbox: [-118.7, 14.3, -86.4, 33.0], also: ["United Mexican States", "Mexique", "MX"]}
  MHL: {name: "Marshall Islands", bbox: [166.6, 5.5, 172.0, 11.4], also: ["Republic of the Marshall Islands", "Îles Marshall", "Islas Marshall", "Ilhas Marshall", "MH"]}
  MKD: {name: "North Macedonia", bbox: [20.2, 40.6, 23.3, 42.6], also: ["Macedonia", "Former Yugoslav Republic of Macedonia", "Republic of North Macedonia", "Macédoine du Nord", "Macedonia del Norte", "Macedónia do Norte", "MK"]}
  MLI: {name: "Mali", bbox: [-12.5, 9.9, 4.5, 25.2], african: true, soil: "gyga-whc", also: ["Republic of Mali", "ML"]}
  MLT: {name: "Malta", bbox: [13.9, 35.6, 14.8, 36.3], also: ["Republic of Malta", "Malte", "MT"]}
  MMR: {name: "Myanmar", bbox: [91.9, 9.6, 101.4, 28.8], also: ["Republic of the Union of Myanmar", "Republic of Myanmar", "Birmanie", "Birmania", "MM", "Burma"]}
  MNE: {name: "Montenegro", bbox: [18.2, 41.6, 20.6, 43.8], also: ["ME"]}
  MNG: {name: "Mongolia", bbox: [87.5, 41.3, 120.1, 52.4], also: ["Mongolie", "MN"]}
  MNP: {name: "Northern Mariana Islands", bbox: [144.9, 13.9, 146.1, 19.1], also: ["Commonwealth of the Northern Mariana Islands", "Îles Mariannes du Nord", "Islas Marianas del Norte", "Ilhas Marianas do Norte", "MP"]}
  MOZ: {name: "Mozambique", bbox: [30.0, -27.1, 41.1, -10.2], african: true, soil: "gyga-whc", also: ["Republic of Mozambique", "Moçambique", "MZ"]}
  MRT: {name: "Mauritania", bbox: [-17.3, 14.5, -4.6, 27.5], african: true, soil: "gyga-whc", also: ["Islamic Republic of Mauritania", "Mauritanie", "MR"]}
  MSR: {name: "Montserrat", bbox: [-62.5, 16.4, -61.9, 17.1], also: ["Monserrate", "MS"]}
  MTQ: {name: "Martinique", bbox: [-61.5, 14.2, -60.6, 15.1], also: ["Martinica", "MQ"]}
  MUS: {name: "Mauritius", bbox: [57.1, -20.8, 58.0, -19.7], also: ["Republic of Mauritius", "Maurice", "Mauricio", "Maurícia", "MU"]}
  MWI: {name: "Malawi", bbox: [32.4, -17.4, 36.1, -9.1], african: true, soil: "gyga-whc", also: ["Republic of Malawi", "Malaui", "MW"]}
  MYS: {name: "Malaysia", bbox: [99.4, 0.6, 119.5, 7.6], also: ["Malaisie", "Malasia", "MY"]}
  MYT: {name: "Mayotte", bbox: [44.8, -13.2, 45.5, -12.4], african: true, also: ["YT"]}
  NAM: {name: "Namibia", bbox: [11.5, -29.2, 25.5, -16.7], african: true, soil: "gyga-whc", also: ["Republic of Namibia", "Namibie", "NA"]}
  NCL: {name: "New Caledonia", bbox: [159.7, -22.9, 168.4, -18.9], also: ["Nouvelle-Calédonie", "Nueva Caledonia", "Nova Caledónia", "NC"]}
  NER: {name: "Niger", bbox: [-0.1, 11.4, 16.2, 23.8], african: true, soil: "gyga-whc", also: ["Republic of Niger", "NE"]}
  NFK: {name: "Norfolk Island", bbox: [167.7, -29.3, 168.2, -28.8], also: ["Territory of Norfolk Island", "Île Norfolk", "Isla Norfolk", "Ilha Norfolk", "NF"]}
  NGA: {name: "Nigeria", bbox: [2.4, 4.0, 14.9, 14.1], african: true, soil: "gyga-whc", also: ["Federal Republic of Nigeria", "NG"]}
  NIC: {name: "Nicaragua", bbox: [-87.9, 10.5, -82.9, 15.3], also: ["Republic of Nicaragua", "NI"]}
  NIU: {name: "Niue", bbox: [-170.2, -19.4, -169.5, -18.7], also: ["Nioue", "NU"]}
  NLD: {name: "Netherlands", bbox: [2.9, 50.5, 7.5, 53.9], left_out: "Caribbean Netherlands", also: ["Kingdom of the Netherlands", "Pays-Bas", "Países Bajos", "Países Baixos", "NL", "Holland"]}
  NOR: {name: "Norway", bbox: [4.5, 57.8, 31.2, 71.4], left_out: "Jan Mayen, Svalbard", also: ["Kingdom of Norway", "Norvège", "Noruega", "NO"]}
  NPL: {name: "Nepal", bbox: [79.8, 26.1, 88.4, 30.6], also: ["Federal Democratic Republic of Nepal", "NP"]}
  NRU: {name: "Nauru", bbox: [166.7, -0.8, 167.2, -0.2], also: ["Republic of Nauru", "NR"]}
  NZL: {name: "New Zealand", bbox: [166.2, -47.5, 178.8, -34.2], left_out: "New Zealand SubAntarctic islands, Chatham Islands, Tokelau", also: ["Nouvelle-Zélande", "Nueva Zelanda", "Nova Zelândia", "NZ"]}
  OMN: {name: "Oman", bbox: [51.7, 16.4, 60.1, 26.6], also: ["Sultanate of Oman", "Omã", "OM"]}
  PAK: {name: "Pakistan", bbox: [60.6, 23.5, 77.3, 37.3], also: ["Islamic Republic of Pakistan", "Paquistão", "PK"]}
  PAN: {name: "Panama", bbox: [-83.3, 7.0, -76.9, 9.8], also: ["Republic of Panama", "PA"]}
  PCN: {name: "Pitcairn Islands", bbox: [-128.6, -24.7, -128.0, -24.1], also: ["Pitcairn, Henderson, Ducie and Oeno Islands", "Pitcairn", "Îles Pitcairn", "PN"]}
  PER: {name: "Peru", bbox: [-81.6, -18.6, -68.4, 0.2], also: ["Republic of Peru", "Pérou", "PE"]}
  PHL: {name: "Philippines", bbox: [116.7, 4.8, 126.8, 21.1], also: ["Republic of the Philippines", "Filipinas", "PH"]}
  PLW: {name: "Palau", bbox: [130.9, 2.8, 134.9, 8.0], also: ["Republic of Palau", "Palaos", "PW"]}
  PNG: {name: "Papua New Guinea", bbox: [140.6, -11.9, 156.2, -1.1], also: ["Independent State of Papua New Guinea", "Papouasie-Nouvelle-Guinée", "Papúa Nueva Guinea", "Papua Nova Guiné", "PG"]}
  POL: {name: "Poland", bbox: [13.9, 48.8, 24.4, 55.1], also: ["Republic of Poland", "Pologne", "Polonia", "PL"]}
  PRI: {name: "Puerto Rico", bbox: [-68.2, 17.7, -65.0, 18.8], also: ["Commonwealth of Puerto Rico", "Porto Rico", "PR"]}
  PRK: {name: "North Korea", bbox: [124.1, 37.5, 130.9, 43.2], also: ["Democratic People's Republic of Korea", "Korea, Democratic People's Republic of", "Corée du Nord", "Corea del Norte", "Coreia do Norte", "KP", "Korea", "DPRK"]}
  PRT: {name: "Portugal", bbox: [-9.7, 36.8, -6.0, 42.4], left_out: "Azores, Madeira", also: ["Portuguese Republic", "PT"]}
  PRY: {name: "Paraguay", bbox: [-62.9, -27.8, -54.0, -19.0], also: ["Republic of Paraguay", "Paraguai", "PY"]}
  PSE: {name: "Palestine", bbox: [33.9, 31.0, 35.8, 32.8], also: ["West Bank", "Palestine, State of", "the State of Palestine", "Palestine, État de", "Palestina, Estado de", "Palestina, Estado da", "PS", "West Bank and Gaza", "Gaza"]}
  PYF: {name: "French Polynesia", bbox: [-151.8, -21.1, -136.0, -8.5], also: ["Polynésie française", "Polinesia Francesa", "PF"]}
  QAT: {name: "Qatar", bbox: [50.5, 24.3, 51.9, 26.4], also: ["State of Qatar", "Catar", "QA"]}
  REU: {name: "Réunion", bbox: [55.0, -21.6, 56.1, -20.6], also: ["Réunion, Île de la", "Ilha Reunião", "RE"]}
  ROU: {name: "Romania", bbox: [20.0, 43.4, 30.0, 48.5], also: ["Roumanie", "Rumanía", "Roménia", "RO"]}
  RUS: {name: "Russia", bbox: [19.4, 40.9, -169.5, 82.1], also: ["Russian Federation", "Russie, Fédération de", "Federación Rusa", "Federação Russa", "RU"]}
  RWA: {name: "Rwanda", bbox: [28.6, -3.1, 31.1, -0.8], african: true, soil: "gyga-whc", also: ["Republic of Rwanda", "Rwandese Republic", "Ruanda", "RW"]}
  SAU: {name: "Saudi Arabia", bbox: [34.4, 16.1, 55.9, 32.4], also: ["Kingdom of Saudi Arabia", "Arabie saoudite", "Arabia Saudí", "Arábia Saudita", "SA"]}
  SDN: {name: "Sudan", bbox: [21.6, 8.4, 38.9, 22.5], african: true, soil: "gyga-whc", also: ["Republic of the Sudan", "Soudan", "Sudão", "SD"]}
  SEN: {name: "Senegal", bbox: [-17.8, 12.1, -11.1, 16.9], african: true, soil: "gyga-whc", also: ["Republic of Senegal", "SN"]}
  SGP: {name: "Singapore", bbox: [103.4, 1.0, 104.2, 1.7], also: ["Republic of Singapore", "Singapour", "Singapur", "Singapura", "SG"]}
  SGS: {name: "South Georgia and the Islands", bbox: [-38.3, -55.1, -35.5, -53.7], left_out: "South Sandwich Islands", also: ["South Georgia and the South Sandwich Islands", "Géorgie du Sud et les îles Sandwich du Sud", "Islas Georgias del Sur y Sándwich del Sur", "Ilhas Geórgia do Sul e Sandwich do Sul", "GS"]}
  SHN: {name: "Saint Helena", bbox: [-6.0, -16.3, -5.4, -15.7], african: true, left_out: "Ascension", also: ["Saint Helena, Ascension and Tristan da Cunha", "Sainte-Hélène, Ascension et Tristan da Cunha", "Santa Elena, Ascensión y Tristán de Acuña", "Santa Helena, Ascensão e Tristão da Cunha", "SH"]}
  SLB: {name: "Solomon Islands", bbox: [155.4, -12.1, 167.2, -6.4], also: ["Salomon, Îles", "Islas Salomón", "Ilhas Salomão", "SB"]}
  SLE: {name: "Sierra Leone", bbox: [-13.5, 6.7, -10.0, 10.2], african: true, soil: "gyga-whc", also: ["Republic of Sierra Leone", "Sierra Leona", "Serra Leoa", "SL"]}
  SLV: {name: "El Salvador", bbox: [-90.4, 12.9, -87.5, 14.7], also: ["Republic of El Salvador", "Salvador", "SV"]}
  SMR: {name: "San Marino", bbox: [12.1, 43.6, 12.8, 44.2], also: ["Republic of San Marino", "Saint-Marin", "SM"]}
  SOM: {name: "Somalia", bbox: [40.7, -1.9, 51.6, 12.2], african: true, soil: "gyga-whc", also: ["Federal Republic of Somalia", "Somalie", "SO", "Somaliland"]}
  SPM: {name: "Saint Pierre and Miquelon", bbox: [-56.6, 46.5, -55.9, 47.3], also: ["Saint-Pierre-et-Miquelon", "San Pedro y Miquelon", "Saint Pierre e Miquelon", "PM"]}
  SRB: {name: "Serbia", bbox: [18.6, 42.0, 23.2, 46.4], also: ["Republic of Serbia", "Serbie", "Sérvia", "RS"]}
  SSD: {name: "South Sudan", bbox: [23.9, 3.2, 35.5, 12.5], african: true, soil: "gyga-whc", also: ["Republic of South Sudan", "Soudan du Sud", "Sudán del Sur", "Sudão do Sul", "SS"]}
  STP: {name: "São Tomé and Príncipe", bbox: [6.2, -0.2, 7.7, 1.9], african: true, also: ["Democratic Republic of Sao Tome and Principe", "Sao Tomé-et-Principe", "Santo Tomé y Príncipe", "São Tomé e Príncipe", "ST"]}
  SUR: {name: "Suriname", bbox: [-58.3, 1.6, -53.7, 6.2], also: ["Republic of Suriname", "Surinam", "SR"]}
  SVK: {name: "Slovakia", bbox: [16.6, 47.5, 22.8, 49.8], also: ["Slovak Republic", "Slovaquie", "Eslovaquia", "SK"]}
  SVN: {name: "Slovenia", bbox: [13.1, 45.2, 16.8, 47.1], also: ["Republic of Slovenia", "Slovénie", "Eslovenia", "SI"]}
  SWE: {name: "Sweden", bbox: [10.9, 55.1, 24.4, 69.3], also: ["Kingdom of Sweden", "Suède", "Suecia", "SE"]}
  SWZ: {name: "Eswatini", bbox: [30.5, -27.6, 32.4, -25.5], african: true, soil: "gyga-whc", also: ["Swaziland", "Kingdom of Swaziland", "Kingdom of Eswatini", "Esuatini", "Suazilândia", "SZ"]}
  SXM: {name: "Sint Maarten", bbox: [-63.4, 17.8, -62.8, 18.3], also: ["Sint Maarten (Dutch part)", "Saint-Martin (partie néerlandaise)", "Isla de San Martín (zona holandesa)", "São Martinho (Países Baixos)", "SX"]}
  SYC: {name: "Seychelles", bbox: [55.1, -5.0, 55.8, -4.3], also: ["Republic of Seychelles", "SC"]}
  SYR: {name: "Syria", bbox: [35.5, 32.1, 42.6, 37.5], also: ["Syrian Arab Republic", "Syrie", "Siria", "SY"]}
  TCA: {name: "Turks and Caicos Islands", bbox: [-72.6, 21.5, -71.4, 22.2], also: ["Îles Turques-et-Caïques", "Islas Turcas y Caicos", "Ilhas Turcas e Caicos", "TC"]}
  TCD: {name: "Chad", bbox: [13.2, 7.2, 24.2, 23.7], african: true, soil: "gyga-whc", also: ["Republic of Chad", "Tchad", "Chade", "TD"]}
  TGO: {name: "Togo", bbox: [-0.3, 5.8, 2.0, 11.4], african: true, soil: "gyga-whc", also: ["Togolese Republic", "TG"]}
  THA: {name: "Thailand", bbox: [97.1, 5.4, 105.9, 20.7], also: ["Kingdom of Thailand", "Thaïlande", "Tailandia", "TH"]}
  TJK: {name: "Tajikistan", bbox: [67.1, 36.4, 75.4, 41.3], also: ["Republic of Tajikistan", "Tadjikistan", "Tayikistán", "Tajiquistão", "TJ"]}
  TKM: {name: "Turkmenistan", bbox: [52.2, 34.9, 66.9, 43.0], also: ["Turquemenistão", "TM"]}
  TLS: {name: "Timor-Leste", bbox: [123.8, -9.8, 127.5, -7.9], also: ["East Timor", "Democratic Republic of Timor-Leste", "Timor oriental", "TL"]}
  TON: {name: "Tonga", bbox: [-175.6, -21.7, -173.7, -18.3], also: ["Kingdom of Tonga", "TO"]}
  TTO: {name: "Trinidad and Tobago", bbox: [-62.2, 9.8, -60.3, 11.6], also: ["Republic of Trinidad and Tobago", "Trinité-et-Tobago", "Trinidad y Tobago", "Trindade e Tobago", "TT"]}
  TUN: {name: "Tunisia", bbox: [7.2, 30.0, 11.8, 37.6], african: true, also: ["Republic of Tunisia", "Tunisie", "Tunez", "TN"]}
  TUR: {name: "Türkiye", bbox: [25.4, 35.6, 45.1, 42.3], also: ["Turkey", "Republic of Turkey", "Republic of Türkiye", "Turquie", "Turquía", "TR"]}
  TWN: {name: "Taiwan", bbox: [118.0, 21.7, 122.2, 25.5], also: ["Taiwan, Province of China", "TW"]}
  TZA: {name: "Tanzania", bbox: [29.1, -12.0, 40.7, -0.7], african: true, soil: "gyga-whc", also: ["United Republic of Tanzania", "Tanzania, United Republic of", "Tanzanie", "TZ"]}
  UGA: {name: "Uganda", bbox: [29.3, -1.7, 35.2, 4.5], african: true, soil: "gyga-whc", also: ["Republic of Uganda", "Ouganda", "UG"]}
  UKR: {name: "Ukraine", bbox: [21.9, 44.1, 40.4, 52.6], also: ["Ucrania", "UA"]}
  URY: {name: "Uruguay", bbox: [-58.7, -35.2, -52.9, -29.9], also: ["Oriental Republic of Uruguay", "Eastern Republic of Uruguay", "Uruguai", "UY"]}
  USA: {name: "United States", bbox: [-125.0, 24.3, -66.7, 49.6], left_out: "Hawaii, Alaska", also: ["United States of America", "États-Unis", "Estados Unidos", "US"]}
  UZB: {name: "Uzbekistan", bbox: [55.7, 36.9, 73.4, 45.8], also: ["Republic of Uzbekistan", "Ouzbékistan", "Uzbequistão", "UZ"]}
  VAT: {name: "Vatican", bbox: [12.2, 41.6, 12.7, 42.2], also: ["State of the Vatican City", "Holy See (Vatican City State)", "Saint-Siège (état de la cité du Vatican)", "Santa Sede (Ciudad Estado del Vaticano)", "Santa Sé (Estado da Cidade do Vaticano)", "VA"]}
  VCT: {name: "Saint Vincent and the Grenadines", bbox: [-61.6, 12.4, -60.9, 13.6], also: ["Saint-Vincent-et-les-Grenadines", "San Vicente y las Granadinas", "São Vicente e Granadinas", "VC"]}
  VEN: {name: "Venezuela", bbox: [-73.6, 0.4, -59.6, 12.4], also: ["Bolivarian Republic of Venezuela", "Venezuela, Bolivarian Republic of", "VE"]}
  VGB: {name: "British Virgin Islands", bbox: [-64.9, 18.1, -64.0, 19.0], also: ["Virgin Islands, British", "Îles Vierges britanniques", "Islas Vírgenes, Británicas", "Ilhas Virgens, Britânicas", "VG"]}
  VIR: {name: "United States Virgin Islands", bbox: [-65.3, 17.5, -64.3, 18.6], also: ["Virgin Islands of the United States", "Virgin Islands, U.S.", "Îles Vierges, États-Unis", "Islas Vírgenes, de EEUU.", "Ilhas Virgens, Estados Unidos", "VI"]}
  VNM: {name: "Vietnam", bbox: [101.9, 8.3, 109.7, 23.6], also: ["Socialist Republic of Vietnam", "Vietname", "VN"]}
  VUT: {name: "Vanuatu", bbox: [166.3, -20.5, 170.1, -13.5], also: ["Republic of Vanuatu", "VU"]}
  WLF: {name: "Wallis and Futuna", bbox: [-178.4, -14.6, -175.9, -13.0], also: ["Wallis and Futuna Islands", "Wallis et Futuna", "Wallis y Futuna", "Wallis e Futuna", "WF"]}
  WSM: {name: "Samoa", bbox: [-173.0, -14.3, -171.2, -13.2], also: ["Independent State of Samoa", "WS"]}
  XKX: {name: "Kosovo", bbox: [19.8, 41.6, 22.0, 43.5], also: ["Republic of Kosovo"]}
  YEM: {name: "Yemen", bbox: [42.3, 12.1, 54.8, 19.2], also: ["Republic of Yemen", "Iémen", "YE"]}
  ZAF: {name: "South Africa", bbox: [16.2, -35.0, 33.1, -21.9], african: true, soil: "gyga-whc", left_out: "Prince Edward Islands", also: ["Republic of South Africa", "Afrique du Sud", "Sudáfrica", "África do Sul", "ZA"]}
  ZMB: {name: "Zambia", bbox: [21.7, -18.3, 33.9, -7.9], african: true, soil: "gyga-whc", also: ["Republic of Zambia", "Zambie", "ZM"]}
  ZWE: {name: "Zimbabwe", bbox: [25.0, -22.7, 33.3, -15.4], african: true, soil: "gyga-whc", also: ["Republic of Zimbabwe", "Zimbabue", "ZW"]}
